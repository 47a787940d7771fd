#include "engine/solver/stopping_rule.hpp"

#include <gtest/gtest.h>

namespace sunflock::internal {
namespace {

// An objective of 100 and a gap of 1%, so that a bound of 99 is just enough.
class Stopping : public ::testing::Test {
 protected:
  Stopping() { rule.aim_at(0.01); }

  void next_round() {
    ++now.round;
    rule.observe(now);
  }
  void bound_at(double value, bool is_global = false) { bounds = {value, value, is_global}; }

  Progress now{.valuation = {.objective = 100, .relaxed_objective = 100, .scale = 100},
               .dual_residual_per_kwh = 1};
  Bounds bounds;
  int bounds_found = 0;
  StoppingRule rule{[this] {
    ++bounds_found;
    return bounds;
  }};
};

TEST_F(Stopping, NeedsABoundWithinTheGap) {
  bound_at(98.9);
  next_round();
  EXPECT_FALSE(rule.has_converged());
  bound_at(99.1);
  now.dual_residual_per_kwh = 0.8;  // A bound is sought again only after some progress.
  next_round();
  EXPECT_TRUE(rule.has_converged());
}

TEST_F(Stopping, NeverAcceptsABrokenLimit) {
  bound_at(100);
  now.valuation.violation = 1.01;
  next_round();
  EXPECT_FALSE(rule.has_converged());
  EXPECT_EQ(bounds_found, 0);
}

TEST_F(Stopping, DoesNotCountWhatAToleratedViolationGains) {
  bound_at(100);
  now.valuation.violation_worth = 0.6;
  next_round();
  EXPECT_FALSE(rule.has_converged());
}

TEST_F(Stopping, FindsNoBoundUntilTheDualResidualPredictsSuccess) {
  bound_at(90);
  next_round();
  EXPECT_FALSE(rule.has_converged());
  now.dual_residual_per_kwh = 0.5;
  next_round();
  EXPECT_FALSE(rule.has_converged());
  EXPECT_EQ(bounds_found, 1);
  bound_at(99.5);
  now.dual_residual_per_kwh = 0.05;
  next_round();
  EXPECT_TRUE(rule.has_converged());
}

TEST_F(Stopping, KeepsOnlyAGlobalBoundWhenTheModesChange) {
  for (const bool is_global : {false, true}) {
    bound_at(99.5, is_global);
    next_round();
    ASSERT_TRUE(rule.has_converged());
    rule.forget_bound();
    EXPECT_EQ(rule.is_within_gap(), is_global);
  }
}

TEST_F(Stopping, AsksForARampOnceOnlyTheOscillationIsLeft) {
  now.round = 20;
  now.valuation.violation = 50;
  now.aggregator_gap = 5;
  bound_at(90);  // The homes' part is 5.
  next_round();
  EXPECT_FALSE(rule.should_ramp());
  now.round = 40;
  bound_at(94.5);  // And now 0.5.
  next_round();
  EXPECT_TRUE(rule.should_ramp());
}

}  // namespace
}  // namespace sunflock::internal
