#pragma once

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::testing {

// Two homes on one bus, for two hours, with a plan worked by hand.
//
// "a,b" has loads of 0 and 2 kW, 1 kW of sun in the first hour, and an empty 2 kWh, 2 kW battery
// without losses. It stores the sun and 1 kWh from the grid, and covers its load: a bill of 0.1,
// and wear of 2 * 0.01. "=1+1" draws 1 kW throughout: 0.1 + 0.3. The port takes 2 and 1 kW, which
// on the one day of history cost 2 * 0.05 + 0.2.
struct HandPlan {
  internal::Case problem;
  internal::Plan plan;

  HandPlan() {
    problem.horizon = {.slots = 2,
                       .slot_minutes = 60,
                       .stamps = {"1970-01-01T00:00:00+00:00", "1970-01-01T01:00:00+00:00"}};
    problem.grid.feeder = {.buses = {{"port", 0.4}}, .sources = {{}}};
    problem.market = {.prices_per_kwh = matrix({{0.05, 0.2}}), .cap_per_kwh = 1};
    problem.homes.tariffs = {{"tariff", {0.1, 0.3}, {0, 0}}};
    problem.homes.list = {
        {.id = "a,b",
         .site = {"port"},
         .battery = {.capacity_kwh = 2, .charge_kw = 2, .discharge_kw = 2, .wear_per_kwh = 0.01},
         .load_kw = {0, 2},
         .pv_forecast_kw = {1, 0}},
        {.id = "=1+1", .site = {"port"}, .load_kw = {1, 1}}};

    plan.summary = {.status = Status::feasible,
                    .has_plan = true,
                    .objective = 0.82,
                    .bills = 0.5,
                    .wear_cost = 0.02,
                    .market_cost = 0.3,
                    .expected_market_cost = 0.3};
    plan.bid = {{2, 1}, {0.05, 0.2}, {0.05, 0.2}};
    plan.flow = {.terminals = {{.is_source = true}}, .voltage_pu = matrix({{1, 1}})};
    plan.terminal_price_per_kwh = matrix({{0.05, 0.2}});
    plan.schedules = {.grid_kw = matrix({{1, 0}, {1, 1}}),
                      .pv_kw = matrix({{1, 0}, {0, 0}}),
                      .charge_kw = matrix({{2, 0}, {0, 0}}),
                      .discharge_kw = matrix({{0, 2}, {0, 0}}),
                      .stored_kwh = matrix({{2, 0}, {0, 0}})};
    plan.accounts = {{.bill = 0.1, .wear = 0.02, .bill_alone = 0.1, .wear_alone = 0.02},
                     {.bill = 0.4, .bill_alone = 0.4}};
    plan.settlement = {.bills_alone = 0.52};
  }

  static internal::Matrix matrix(const std::vector<internal::Series>& rows) {
    internal::Matrix result(internal::count(rows), internal::count(rows.front()));
    for (int row = 0; row < result.rows(); ++row) {
      std::copy(rows[row].begin(), rows[row].end(), result.row(row).begin());
    }
    return result;
  }
};

}  // namespace sunflock::testing
