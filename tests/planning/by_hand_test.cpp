#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "planning/small_cases.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {
namespace {

// Load of 0 and then 2 kW, at 0.10 and then 0.30, with a battery of 2 kWh.
Case arbitrage() {
  Case problem = bare_case({0.1, 0.3});
  add_home(problem, "0", {0, 2}).battery = ideal_battery(2, 2);
  return problem;
}

// One home with 5 kW of sun behind 0.5 ohm at 230 V, selling at 0.10.
Case exporter(double source_pu) {
  Case problem = bare_case({0.1});
  problem.grid = testing::bare_grid(2, 0.23, source_pu);
  testing::add_line(problem.grid, 0, 1, 0.5);
  add_home(problem, "1", {0}).pv_forecast_kw = {5};
  return problem;
}

TEST(Plan, BuysEarly) {
  const Plan plan = plan_case(arbitrage());
  EXPECT_EQ(plan.summary.status, Status::optimal);
  EXPECT_NEAR(plan.summary.objective, 0.2, 1e-6);
  EXPECT_NEAR(plan.bid.port_kw[0], 2, 1e-5);
  EXPECT_NEAR(plan.schedules.stored_kwh(0, 0), 2, 1e-5);
}

TEST(Plan, BuysOnlyWhatThePortAllowsAndPricesTheLimit) {
  Case problem = arbitrage();
  problem.grid.import_limit_kw = {1.5, 1.5};
  const Plan plan = plan_case(problem);
  EXPECT_EQ(plan.summary.status, Status::optimal);
  EXPECT_NEAR(plan.summary.objective, 1.5 * 0.1 + 0.5 * 0.3, 1e-6);
  EXPECT_NEAR(plan.terminal_price_per_kwh(0, 0), 0.3, 1e-4);  // A kWh then displaces a dear one.
}

TEST(Plan, FlattensTheBidUnderALargeRadius) {
  // The adversary adds radius * the largest purchase. At 0.5 that outweighs the saving of 0.2.
  Case problem = arbitrage();
  problem.market.radius_per_kwh = 0.5;
  const Plan plan = plan_case(problem);
  EXPECT_NEAR(plan.bid.port_kw[0], 1, 1e-4);
  EXPECT_NEAR(plan.summary.objective, 0.1 + 0.3 + 0.5, 1e-5);
}

TEST(Plan, KeepsToItsBidWhereLeavingItCostsMoreThanItSaves) {
  // Moving a kWh saves 0.2, and deviates in two slots.
  Case problem = arbitrage();
  for (const auto& [deviation, bought_kw] : {std::pair{0.11, 0.5}, std::pair{0.09, 2.0}}) {
    problem.market.deviation_per_kwh = deviation;
    const Plan plan = plan_case(problem, {.bid_kw = {0.5, 1.5}});
    EXPECT_EQ(plan.summary.status, Status::optimal);
    EXPECT_NEAR(plan.bid.port_kw[0], bought_kw, 1e-4);
  }
}

TEST(Plan, CurtailsToTheVoltageLimitAndKnowsWhenItsBoundIsLocal) {
  // 253 V at the home and 248.4 V at the source: 9.2 A, which is 2.3276 kW.
  Case problem = exporter(1.08);
  problem.grid.voltage_max_pu = 1.1;
  const Plan plan = plan_case(problem);
  EXPECT_NEAR(plan.schedules.grid_kw(0, 0), -2.3276, 1e-4);
  EXPECT_NEAR(plan.bid.port_kw[0], -0.2484 * 9.2, 1e-4);
  EXPECT_EQ(plan.summary.status, Status::optimal);

  // Paid for what leaves the home, the cone would rather burn power than curtail it.
  problem.homes.tariffs[0] = {"feed-in", {9}, {8}};
  const Summary paid = plan_case(problem).summary;
  EXPECT_EQ(paid.status, Status::feasible);
  EXPECT_FALSE(paid.bound_is_global);
}

TEST(Plan, CurtailsToALinesRating) {
  Case problem = exporter(1);
  problem.grid.keep_ratings = true;
  problem.grid.feeder.branches[0].rating_a = 10 / std::numbers::sqrt3;  // 2.3 kVA at 1 pu.
  const Plan plan = plan_case(problem);
  EXPECT_NEAR(plan.bid.port_kw[0], -2.3, 1e-4);
  EXPECT_NEAR(plan.flow.loading(0, 0), 1, 1e-4);
}

TEST(Plan, MeetsALimitAtABusThatTheReductionLeftOut) {
  // Behind a reactance, bus 2 sags with the current, while the home's own bus rises.
  Case problem = bare_case({0.1});
  problem.grid = testing::bare_grid(4, 1);
  problem.grid.voltage_min_pu = 0.995;
  testing::add_line(problem.grid, 0, 1, 0);
  testing::add_line(problem.grid, 1, 2, {0, 2});
  testing::add_line(problem.grid, 2, 3, 1);
  add_home(problem, "3", {0}).pv_forecast_kw = {100};
  const Plan plan = plan_case(problem);
  EXPECT_LE(plan.limits.front().excess, 1);
  EXPECT_NEAR(plan.bid.port_kw[0], -500 * 0.995 * std::sqrt(1 - 0.995 * 0.995), 0.01);
}

TEST(Plan, ProvesThatABatteryCannotCoverThePortsLimit) {
  Case problem = arbitrage();
  problem.grid.import_limit_kw = {0.5, 0.5};
  const Plan plan = plan_case(problem);
  EXPECT_EQ(plan.summary.status, Status::infeasible);
  EXPECT_NE(plan.summary.cause.find("above the import limit of 0.5"), std::string::npos);
  EXPECT_LT(plan.summary.rounds, 100);
}

TEST(Plan, NamesBothOfTwoLimitsThatConflict) {
  // Through 1 ohm at 400 V, a rise of 0.05 pu takes an export of 8 kW.
  Case problem = bare_case({0.1});
  problem.grid = testing::bare_grid(2, 0.4);
  problem.grid.voltage_min_pu = 1.05;
  problem.grid.export_limit_kw = {2};
  testing::add_line(problem.grid, 0, 1, 1);
  add_home(problem, "1", {0}).pv_forecast_kw = {20};
  const Summary summary = plan_case(problem).summary;
  EXPECT_EQ(summary.status, Status::infeasible);
  EXPECT_NE(summary.cause.find("lower voltage limit of 1.05"), std::string::npos) << summary.cause;
  EXPECT_NE(summary.cause.find("export limit of 2"), std::string::npos) << summary.cause;
}

TEST(Plan, PlansAndRefusesWithoutAFlexibleHome) {
  Case problem = bare_case({0.1, 0.3});
  add_home(problem, "0", {1, 2});
  EXPECT_EQ(plan_case(problem).summary.status, Status::optimal);
  EXPECT_NEAR(plan_case(problem).summary.objective, 0.7, 1e-12);
  problem.grid.import_limit_kw = {2, 2};
  EXPECT_EQ(plan_case(problem).summary.status, Status::optimal);
  problem.grid.import_limit_kw = {1.9, 1.9};
  EXPECT_EQ(plan_case(problem).summary.status, Status::infeasible);
}

TEST(Plan, UsesABatteryToCarryALoadThatWouldCollapseTheFeeder) {
  Case problem = bare_case({0.1, 0.1});
  problem.grid = testing::bare_grid(2, 1);
  problem.grid.voltage_min_pu = 0.7;
  testing::add_line(problem.grid, 0, 1, 1);  // It can deliver 250 kW, and 210 kW at 0.7 pu.
  Home& home = add_home(problem, "1", {0, 320});
  EXPECT_EQ(plan_case(problem).summary.status, Status::infeasible);
  EXPECT_FALSE(plan_case(problem).summary.has_plan);
  home.battery = ideal_battery(200, 200);
  EXPECT_NEAR(plan_case(problem).summary.objective, 0.1 * 2 * 200, 1e-3);  // 160 kW at 0.8 pu.
}

TEST(Plan, CurtailsSunThatIsPastTheVoltagePeakOrWouldCollapseTheFeeder) {
  // Through 1 + j1 ohm at 400 V the voltage peaks at 160 kW, and the flow ends at 193 kW. At 440 V,
  // (0.44^2 - P)^2 + P^2 = (0.4 * 0.44)^2 with P in MW.
  const double allowed_kw = 500 * (0.1936 - std::sqrt(2 * 0.176 * 0.176 - 0.1936 * 0.1936));
  for (const double sun_kw : {100.0, 180.0, 1000.0}) {
    Case problem = bare_case({0.1});
    problem.grid = testing::bare_grid(2, 0.4);
    problem.grid.voltage_max_pu = 1.1;
    testing::add_line(problem.grid, 0, 1, {1, 1});
    add_home(problem, "1", {0}).pv_forecast_kw = {sun_kw};
    const Plan plan = plan_case(problem);
    ASSERT_TRUE(plan.summary.has_plan) << sun_kw;
    // The voltage's tolerance is worth 0.02 kW.
    EXPECT_NEAR(plan.schedules.grid_kw(0, 0), -allowed_kw, 0.02) << sun_kw;
  }
}

TEST(Plan, HoldsHundredsOfRatingsAtOnce) {
  // 50 A at 400 V are 34.64 kW, and the lines are too short to lose or raise anything.
  constexpr int kLaterals = 210;
  Case problem = bare_case({0.1});
  problem.solver.gap = 1e-4;
  problem.grid = testing::bare_grid(kLaterals + 2, 0.4);
  problem.grid.keep_ratings = true;
  testing::add_line(problem.grid, 0, 1, 1e-7);
  for (int bus = 2; bus < kLaterals + 2; ++bus) {
    testing::add_line(problem.grid, 1, bus, 1e-5).rating_a = 50;
    add_home(problem, std::to_string(bus), {0}).pv_forecast_kw = {60 + 0.1 * bus};
  }
  const Plan plan = plan_case(problem);
  EXPECT_EQ(plan.summary.status, Status::optimal);
  EXPECT_NEAR(plan.bid.port_kw[0] / kLaterals, -std::sqrt(3) * 0.4 * 50, 0.004);
}

TEST(Settlement, PaysTheWholeRiseOfABillWhereWearFalls) {
  // Alone the home buys early, for 0.2 and a wear of 0.2. In the plan it rests and pays 0.6, and
  // the market cost falls by 0.6.
  Case problem = bare_case({0.3, 0});
  problem.homes.tariffs[0].import_per_kwh = {0.1, 0.3};
  Home& home = add_home(problem, "0", {0, 2});
  home.battery = ideal_battery(2, 2);
  home.battery.wear_per_kwh = 0.1;
  EXPECT_NEAR(plan_case(problem).accounts[0].payment, 0.4 + (0.6 - 0.4) / 2, 1e-4);
}

TEST(Settlement, MakesTheHomeWholeAndSharesTheRest) {
  // Alone the home pays 2 * 0.20. In the plan it pays 2 * 0.25, and the market cost falls by 0.4.
  Case problem = arbitrage();
  problem.homes.tariffs[0].import_per_kwh = {0.25, 0.2};
  const Plan plan = plan_case(problem);
  const Settlement settlement = plan.settlement.value_or(Settlement{});
  EXPECT_NEAR(settlement.gain, 0.3, 1e-5);
  EXPECT_NEAR(plan.accounts[0].bill_alone, 0.4, 1e-6);
  EXPECT_NEAR(plan.accounts[0].payment, 0.1 + 0.15, 1e-5);
  EXPECT_NEAR(settlement.aggregator_gain, 0.15, 1e-5);
}

TEST(Settlement, ShowsTheAggregatorsLossAndWhatPlanningAloneBreaks) {
  Case problem = exporter(1);
  problem.homes.tariffs[0] = {"feed-in", {0.3}, {0.05}};
  problem.grid.export_limit_kw = {0};
  const Plan plan = plan_case(problem);
  const Settlement settlement = plan.settlement.value_or(Settlement{});
  EXPECT_NEAR(plan.accounts[0].payment, 5 * 0.05, 1e-4);
  EXPECT_LT(settlement.aggregator_gain, -0.25);
  EXPECT_EQ(settlement.alone_breaks.size(), 1);
}

}  // namespace
}  // namespace sunflock::internal
