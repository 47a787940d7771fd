#include "engine/solar/margin.hpp"

#include <gtest/gtest.h>

namespace sunflock::internal {
namespace {

const std::vector<double> kShortfalls{0.1, -0.2, 0.5, 0.0, 0.3};

TEST(SolarMargin, IsTheEmpiricalQuantileAtRadiusZero) {
  EXPECT_EQ(solar_margin(kShortfalls, 0.1, 0), 0.5);  // No sample may lie above it.
  EXPECT_EQ(solar_margin(kShortfalls, 0.2, 0), 0.3);  // One may.
  EXPECT_EQ(solar_margin(kShortfalls, 0.9, 0), 0.0);  // -0.2, clamped.
}

TEST(SolarMargin, GrowsUntilReachingItTakesTheRadius) {
  // Two samples must pass it. Moving 0.3 up to m costs (m - 0.3) / 5, which is 0.02 at 0.4.
  EXPECT_NEAR(solar_margin(kShortfalls, 0.4, 0.02), 0.4, 1e-12);
  // Past 0.5 both move: (2 m - 0.8) / 5 = 0.1.
  EXPECT_NEAR(solar_margin(kShortfalls, 0.4, 0.1), 0.65, 1e-12);
  // At a risk of 0.3 the second counts by half: (m - 0.3) / 10 = 0.01.
  EXPECT_NEAR(solar_margin(kShortfalls, 0.3, 0.01), 0.4, 1e-12);
  EXPECT_EQ(solar_margin(kShortfalls, 0.4, 5), 1);
}

TEST(SolarMargin, AHomesOwnRiskYieldsToAMarginGivenOutright) {
  Homes homes{.list = {Home{}, Home{.shortfall_risk = 0.1}}};
  Solar solar{.shortfalls = kShortfalls, .shortfall_risk = 0.2};
  EXPECT_EQ(home_margins(solar, homes), (std::vector{0.3, 0.5}));
  solar.margin = 0.05;
  EXPECT_EQ(home_margins(solar, homes), (std::vector{0.05, 0.05}));
}

}  // namespace
}  // namespace sunflock::internal
