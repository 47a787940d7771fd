// How a user's own forecasts take the place of sunflock's.
#pragma once

#include <functional>

#include "workflows/dispatch/readings.hpp"

namespace sunflock::internal {

struct ForecastRequest {
  const Stretch& stretch;
  Moment moment;
  const Readings& past;  // Of the same quantity, up to the moment.
};

// Sets what it can say of the moment's slots, and leaves the rest of `values` as it is. There is a
// row for each home, or one for the price. Whatever stays NaN is forecast from the history.
using Forecaster = std::function<void(const ForecastRequest& request, Matrix& values)>;

// Any of them may be empty.
struct OwnForecasts {
  Forecaster price_per_kwh;
  Forecaster load_kw;
  Forecaster pv_kw;
  double price_spread = 1;  // The share of the usual spread of prices that is left around its own.
};

}  // namespace sunflock::internal
