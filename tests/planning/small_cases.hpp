#pragma once

#include "model/case.hpp"
#include "support/grids.hpp"

namespace sunflock::internal {

// One-hour slots, one day of history at these prices, no risk, no feeder, and a tariff of zero.
inline Case bare_case(const Series& prices_per_kwh) {
  const int slots = count(prices_per_kwh);
  Case problem{.horizon = {.slots = slots, .slot_minutes = 60},
               .grid = testing::bare_grid(1, 0.4),
               .market = {Matrix(1, slots), {}, -10, 10}};
  std::ranges::copy(prices_per_kwh, problem.market.prices_per_kwh.row(0).begin());
  problem.homes.tariffs.push_back({"free", Series(slots), Series(slots)});
  problem.solver.gap = 1e-6;
  return problem;
}

inline Home& add_home(Case& problem, const std::string& bus, const Series& load_kw) {
  return problem.homes.list.emplace_back(Home{
      .id = "h" + std::to_string(problem.homes.list.size()), .site = {bus}, .load_kw = load_kw});
}

// Lossless, and empty at the start.
inline Battery ideal_battery(double kwh, double kw) {
  return {.capacity_kwh = kwh, .charge_kw = kw, .discharge_kw = kw};
}

}  // namespace sunflock::internal
