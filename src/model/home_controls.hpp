// What a home's inverter is told, and what the fleet then draws.
#pragma once

#include <vector>

#include "model/units.hpp"

namespace sunflock::internal {

// Within its range, the battery brings the meter as near to zero as it can. The limits at the meter
// come before the range: docs/dispatch.md gives the order in which an inverter gives way.
struct Control {
  double from_price_per_kwh = 0;  // It holds from this wholesale price up to the next control's.
  double min_battery_kw = 0;      // Positive when charging.
  double max_battery_kw = 0;
  double export_limit_kw = kNoLimit;
  double import_limit_kw = kNoLimit;
  double expected_grid_kw = 0;  // On the forecasts, less the solar margin.
  int slot = 0;
  bool is_solar_off = false;  // Importing pays, so the panels give nothing.
};

// In the order of their slots, and within a slot of their prices. The first holds below its price
// too.
using HomeControls = std::vector<Control>;

struct PowerAtPrice {
  double from_price_per_kwh = 0;
  double power_kw = 0;
};

// For each slot, what the homes draw together. The power never rises with the price.
using PowerCurves = std::vector<std::vector<PowerAtPrice>>;

}  // namespace sunflock::internal
