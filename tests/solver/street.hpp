#pragma once

#include <cmath>

#include "planning/small_cases.hpp"

namespace sunflock::internal {

// A street of twelve homes with sun and batteries, whose voltage and export limits bind.
inline Case street(double price_unit = 1, double power_unit = 1) {
  Series prices(24);
  Series sun(24);
  for (int hour = 0; hour < 24; ++hour) {
    prices[hour] = price_unit * (0.1 + 0.06 * std::sin(hour / 3.0));
    sun[hour] = power_unit * std::max(8 * std::sin((hour - 6) / 4.0), 0.0);
  }
  Case problem = bare_case(prices);
  problem.solver.gap = 1e-4;
  problem.market.floor_per_kwh *= price_unit;
  problem.market.cap_per_kwh *= price_unit;
  problem.market.radius_per_kwh = 0.05 * price_unit;
  problem.homes.tariffs[0] = {"flat", Series(24, 0.2 * price_unit), Series(24, 0.05 * price_unit)};
  problem.grid = testing::bare_grid(13, 0.4);
  problem.grid.voltage_max_pu = 1.05;
  problem.grid.export_limit_kw = Series(24, 45 * power_unit);
  for (int bus = 1; bus <= 12; ++bus) {
    testing::add_line(problem.grid, bus / 2, bus, Complex(0.12, 0.04) / power_unit);
    Home& home = add_home(problem, std::to_string(bus), Series(24, 0.1 * bus * power_unit));
    home.pv_forecast_kw = sun;
    home.battery = ideal_battery(bus * power_unit, 3 * power_unit);
  }
  return problem;
}

}  // namespace sunflock::internal
