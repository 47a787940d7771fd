#pragma once

#include <string>
#include <vector>

#include "model/home_controls.hpp"
#include "model/horizon.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

// What one turn of the loop decided.
struct Dispatch {
  UnixSeconds at = 0;
  Horizon horizon;  // From the slot that holds `at`.
  std::vector<std::string> homes;
  std::vector<HomeControls> controls;  // For each home.
  std::vector<std::string> homes_on_default;
  PowerCurves curves;
  Series price_per_kwh;  // The forecasts: the median price, and the sums over the homes.
  Series load_kw;
  Series pv_kw;
  double seconds = 0;
  std::vector<std::string> warnings;
};

}  // namespace sunflock::internal
