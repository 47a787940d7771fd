#include <gtest/gtest.h>

#include <cmath>

#include "solver/street.hpp"
#include "support/allocations.hpp"
#include "support/instruction_sets.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {
namespace {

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
  EXPECT_EQ(plan.summary.status, Status::feasible);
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
