#include <gtest/gtest.h>

#include <cmath>

#include "planning/small_cases.hpp"
#include "support/allocations.hpp"
#include "support/instruction_sets.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {
namespace {

// A street of twelve homes with sun and batteries, whose voltage and export limits bind.
Case street(double price_unit = 1, double power_unit = 1) {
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

TEST(Rounds, AllocateNothing) {
  std::vector<std::int64_t> counts;
  counts.reserve(10000);
  plan_case(street(),
            {.on_round = [&](const Round&) { counts.push_back(testing::allocation_count()); }});
  ASSERT_GT(counts.size(), 10);
  EXPECT_EQ(counts.front(), counts.back());
}

TEST(Rounds, DoNotDependOnTheUnits) {
  const Summary plain = plan_case(street()).summary;
  const Summary scaled = plan_case(street(100, 1000)).summary;
  EXPECT_EQ(plain.status, Status::feasible);
  EXPECT_NEAR(scaled.objective / 1e5, plain.objective, 1e-4 * std::abs(plain.objective));
  EXPECT_NEAR(scaled.rounds, plain.rounds, 0.2 * plain.rounds);
}

TEST(Rounds, ReachTheSameObjectiveWithEachInstructionSet) {
  const double widest = plan_case(street()).summary.objective;
  testing::with_each_instruction_set(
      [&] { EXPECT_NEAR(plan_case(street()).summary.objective, widest, 1e-4 * std::abs(widest)); });
}

TEST(Rounds, StopAtTheirLimitWithTheBestPlanSoFar) {
  Case problem = street();
  problem.solver.max_rounds = 2;
  const Plan plan = plan_case(problem);
  EXPECT_EQ(plan.summary.rounds, 2);
  EXPECT_EQ(plan.summary.stop_reason, "max_rounds");
  EXPECT_EQ(plan.summary.status, Status::not_converged);
  EXPECT_TRUE(plan.summary.has_plan);
}

TEST(Rounds, LeaveAWarmStartThatIsAsGoodAsTheirOwnPlan) {
  const Plan first = plan_case(street());
  const Plan second = plan_case(street(), {.start = &first});
  for (int home = 0; home < first.schedules.grid_kw.rows(); ++home) {
    for (int slot = 0; slot < first.schedules.grid_kw.columns(); ++slot) {
      ASSERT_NEAR(second.schedules.grid_kw(home, slot), first.schedules.grid_kw(home, slot), 1e-6);
    }
  }
}

}  // namespace
}  // namespace sunflock::internal
