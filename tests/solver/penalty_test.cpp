#include "engine/solver/penalty.hpp"

#include <gtest/gtest.h>

namespace sunflock::internal {
namespace {

constexpr double kPriceScale = 0.2;
constexpr double kBase = tuning::kBasePenaltyShare * kPriceScale;

// One site and two slots.
Matrix prices(double first = 0.1, double second = 0.1) {
  Matrix price(1, 2, first);
  price(0, 1) = second;
  return price;
}

void adapt_for(AdaptivePenalty& penalty, int rounds, const Residuals& residuals) {
  for (int round = 0; round < rounds; ++round) penalty.adapt(residuals, prices());
}

TEST(Penalty, StartsAtTheBase) {
  const AdaptivePenalty penalty(kPriceScale, 0, prices());
  EXPECT_EQ(penalty.per_kwh(), (Series{kBase, kBase}));
}

TEST(Penalty, StaysAboveThePriceTimesTheCurvature) {
  const AdaptivePenalty penalty(kPriceScale, 0.5, prices(0.1, -8));
  EXPECT_EQ(penalty.per_kwh(), (Series{kBase, 4}));
}

TEST(Penalty, RisesOnlyInASlotWhosePrimalResidualDominatesAndThenReturns) {
  AdaptivePenalty penalty(kPriceScale, 0, prices());
  adapt_for(penalty, tuning::kBalanceRounds, {.primal = {100, 1}, .dual = {1, 1}});
  EXPECT_EQ(penalty.per_kwh(), (Series{tuning::kPenaltyRise * kBase, kBase}));
  adapt_for(penalty, 4 * tuning::kBalanceRounds, {.primal = {1, 1}, .dual = {1, 1}});
  EXPECT_EQ(penalty.per_kwh(), (Series{kBase, kBase}));
}

TEST(Penalty, RampsUpToItsEndAndReturnsAtOnce) {
  AdaptivePenalty penalty(kPriceScale, 0, prices());
  penalty.ramp(prices());
  EXPECT_DOUBLE_EQ(penalty.per_kwh()[0], tuning::kRampRate * kBase);
  for (int round = 0; round < 500; ++round) penalty.ramp(prices());
  EXPECT_DOUBLE_EQ(penalty.per_kwh()[0], tuning::kLargestPenaltyMultiple * kBase);
  adapt_for(penalty, 1, {.primal = {100, 100}, .dual = {0, 0}});
  EXPECT_EQ(penalty.per_kwh(), (Series{kBase, kBase}));
}

TEST(Penalty, DoublesTheCurvatureWhileTheResidualsGrow) {
  AdaptivePenalty penalty(kPriceScale, 10, prices());
  for (int round = 1; round <= 2 * tuning::kStabilityRounds; ++round) {
    const Series residual(2, round);
    penalty.adapt({residual, residual}, prices());
  }
  EXPECT_DOUBLE_EQ(penalty.per_kwh()[0], 2 * 10 * 0.1);
}

TEST(Penalty, ResumesFromAnEarlierOneButNotBelowTheBase) {
  const AdaptivePenalty penalty(kPriceScale, 0, prices(), Series{3, kBase / 2});
  EXPECT_EQ(penalty.per_kwh(), (Series{3, kBase}));
}

}  // namespace
}  // namespace sunflock::internal
