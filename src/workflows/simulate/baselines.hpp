// The rules that a user would try first, as controls for the plant. They heed each home's own
// limits, and only the daily plan knows of the feeder.
#pragma once

#include <span>

#include "io/case/histories.hpp"
#include "workflows/simulate/plant.hpp"

namespace sunflock::internal {

inline Control fixed_power(double battery_kw) {
  return {.min_battery_kw = battery_kw, .max_battery_kw = battery_kw};
}

inline double self_consuming_kw(const Plant& plant, const Conditions& now) {
  return plant.battery_kw(now.load_kw, now.sun_kw, 0);
}

// A fixed power, with solar given up wherever that pays.
inline Control curtailing(double battery_kw, double buy_per_kwh, double sell_per_kwh) {
  Control control = fixed_power(battery_kw);
  control.is_solar_off = buy_per_kwh < 0;
  if (control.is_solar_off || sell_per_kwh < 0) control.export_limit_kw = 0;
  return control;
}

// A `plan` made at midnight, as each home's battery power. Where the plan holds the meter at zero
// it is NaN, for the battery to follow the real load. Throws Error if there is no plan.
Matrix daily_plan_kw(const LiveCase& day, std::span<const double> stored_kwh);

}  // namespace sunflock::internal
