// The paper's network and methods, on cases small enough to work by hand.
#include <gtest/gtest.h>

#include <algorithm>

#include "planning/small_cases.hpp"
#include "sunflock/errors.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {
namespace {

bool mentions(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

// One home behind 1 ohm at 1 kV: each kW of current drops 0.001 pu.
Case one_line(const Series& prices_per_kwh, const Series& load_kw) {
  Case problem = bare_case(prices_per_kwh);
  problem.grid = testing::bare_grid(2, 1);
  testing::add_line(problem.grid, 0, 1, 1);
  add_home(problem, "1", load_kw);
  problem.solver.network = NetworkModel::cone;
  return problem;
}

TEST(Cone, IsExactWhereLossesCostMoney) {
  // 100 kW leave the source and 90 kW arrive at 0.9 pu.
  const Summary summary = plan_case(one_line({0.2}, {90})).summary;
  EXPECT_EQ(summary.status, Status::optimal);
  EXPECT_NEAR(summary.lower_bound.value(), 20, 1e-4);
  EXPECT_NEAR(summary.invented_losses_kwh.value(), 0, 1e-4);
}

TEST(Cone, BurnsWhatThePortMayNotExportAndSaysSo) {
  // Exports pay the home 0.5, so it sends all 110 kW. On the real line it is then at 1.1 pu and
  // 100 kW reach the port. The cone passes 40 kW, and loses the other 70.
  Case problem = one_line({0.1}, {0});
  problem.homes.list[0].pv_forecast_kw = {110};
  problem.homes.tariffs[0].import_per_kwh = problem.homes.tariffs[0].export_per_kwh = {0.5};
  problem.grid.export_limit_kw = {40};
  const Plan plan = plan_case(problem);
  EXPECT_EQ(plan.summary.status, Status::not_converged);
  EXPECT_NEAR(plan.bid.port_kw[0], -100, 1e-3);
  EXPECT_NEAR(plan.summary.lower_bound.value(), -0.5 * 110 - 0.1 * 40, 1e-3);
  // The home is at v = 1 + 2 * 0.11 - 0.07, where its power needs 110^2 / v of the 70,000 in l.
  EXPECT_NEAR(plan.summary.invented_losses_kwh.value(), 70 - 12.1 / 1.15, 1e-2);
  EXPECT_TRUE(mentions(plan.summary.cause, "solver.network = \"ac\"")) << plan.summary.cause;
}

TEST(Cone, WarnsWhereANegativePricePaysForInventedLosses) {
  Case problem = one_line({-0.1}, {9.9});
  problem.grid.import_limit_kw = {30};
  const Summary summary = plan_case(problem).summary;
  EXPECT_EQ(summary.status, Status::feasible);
  EXPECT_NEAR(summary.objective, -1, 1e-6);
  EXPECT_NEAR(summary.lower_bound.value(), -3, 1e-4);
  ASSERT_EQ(count(summary.warnings), 1);
  EXPECT_TRUE(mentions(summary.warnings[0], "invented 20.0 kWh")) << summary.warnings[0];
}

TEST(Cone, ProvesThatALoadIsTooMuch) {
  for (const Method method : {Method::fast, Method::paper}) {
    Case problem = one_line({0.1}, {90});
    problem.solver.method = method;
    problem.homes.list[0].pv_forecast_kw = {10};
    problem.grid.voltage_min_pu = 0.95;
    EXPECT_EQ(plan_case(problem).summary.status, Status::infeasible);
    problem.grid.voltage_min_pu = 0;
    problem.grid.import_limit_kw = {70};
    EXPECT_EQ(plan_case(problem).summary.status, Status::infeasible);
  }
}

TEST(Cone, RefusesThreePhases) {
  Case problem = one_line({0.1}, {1});
  problem.grid.phases = 3;
  EXPECT_THROW(plan_case(problem), InputError);
}

TEST(Cone, KeepsToItsBidWhereLeavingItCostsMoreThanItSaves) {
  // Moving a kWh saves 0.2, and deviates in two slots.
  Case problem = bare_case({0.1, 0.3});
  add_home(problem, "0", {0, 2}).battery = ideal_battery(2, 2);
  problem.solver.network = NetworkModel::cone;
  for (const auto& [deviation, bought_kw] : {std::pair{0.11, 0.5}, std::pair{0.09, 2.0}}) {
    problem.market.deviation_per_kwh = deviation;
    const Plan plan = plan_case(problem, {.bid_kw = {0.5, 1.5}});
    EXPECT_EQ(plan.summary.status, Status::optimal);
    EXPECT_NEAR(plan.bid.port_kw[0], bought_kw, 1e-4);
  }
}

TEST(PaperMethod, BuysEarlyWithEitherNetworkAndKeepsItsPenalty) {
  for (const Method method : {Method::paper, Method::plain}) {
    for (const NetworkModel network : {NetworkModel::ac, NetworkModel::cone}) {
      Case problem = bare_case({0.1, 0.3});
      add_home(problem, "0", {0, 2}).battery = ideal_battery(2, 2);
      problem.solver = {.network = network, .method = method, .gap = 1e-6, .rho = 0.25};
      const Plan plan = plan_case(problem);
      EXPECT_EQ(plan.summary.stop_reason, "residuals");
      EXPECT_NEAR(plan.summary.objective, 0.2, 1e-5);
      EXPECT_EQ(plan.summary.aop_passes, method == Method::paper ? 2 : 0);
      EXPECT_EQ(std::ranges::count(plan.rounds, 0.25, &Round::penalty), plan.summary.rounds);
    }
  }
}

TEST(PaperMethod, SaysWhenAHomeCannotFollowItsRelaxedSchedule) {
  // A full battery can take no power, but relaxed it earns the negative price by cycling.
  Case problem = bare_case({-0.1});
  add_home(problem, "0", {0}).battery = {.capacity_kwh = 10,
                                         .start_kwh = 10,
                                         .charge_kw = 2,
                                         .discharge_kw = 2,
                                         .charge_efficiency = 0.8,
                                         .discharge_efficiency = 0.8};
  problem.homes.list[0].battery.end_kwh = 10;
  problem.solver.method = Method::paper;
  const Summary summary = plan_case(problem).summary;
  EXPECT_NEAR(summary.objective, 0, 1e-6);
  ASSERT_EQ(count(summary.warnings), 1);
  EXPECT_TRUE(mentions(summary.warnings[0], "(53) had no solution for 1 home,"));
}

}  // namespace
}  // namespace sunflock::internal
