// Forecasts made by the program that calls sunflock. It is handed a copy of the past, and so has no
// way to the rest of a history.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/horizon.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

struct ForecastQuestion {
  std::string_view time_zone;
  std::vector<std::string_view> homes;  // None for the price.
  std::vector<UnixSeconds> past_starts;
  Matrix past;  // A row for each home, or one for the price. NaN where nothing was read.
  std::vector<UnixSeconds> starts;  // Of the slots to forecast.
};

// `values` has the rows of the past and a column for each slot. It comes full of NaN, and whatever
// stays so is forecast as if there were no such function.
using CallerForecaster = std::function<void(const ForecastQuestion& question, Matrix& values)>;

// By quantity: price_per_kwh, load_kw or pv_kw.
using CallerForecasts = std::map<std::string, CallerForecaster>;

}  // namespace sunflock::internal
