#include "workflows/studies/backtest.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "sunflock/errors.hpp"
#include "tiny_case.hpp"
#include "workflows/studies/backtest_day.hpp"
#include "workflows/studies/scores.hpp"

namespace sunflock::internal {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using testing::tiny_case;

constexpr double kCent = 0.01;

BacktestResult backtest_of(const CaseSource& source, const std::string& from,
                           const std::string& to) {
  const Backtest backtest(source, {from, to});
  backtest.check();
  return backtest.assemble(run_study(backtest));
}

// The bid for 3 March knows only 1 March, so it buys 24 kWh in the morning, at a real 0.4. Alone
// the home buys 12 kWh at each price. Foresight buys 24 kWh in the afternoon. A cycle wears 0.12.
TEST(Backtest, SettlesEachStrategyAtTheRealPrices) {
  const BacktestResult result =
      backtest_of(tiny_case({{0.1, 0.3}, {0.9, 0.0}, {0.4, 0.2}}), "2021-03-03", "2021-03-03");
  const BacktestDay& day = result.days.at(0);
  EXPECT_NEAR(day.of(Strategy::plan).cost(), 9.6 + 0.12, kCent);
  EXPECT_NEAR(day.of(Strategy::mean_price).cost(), 9.6 + 0.12, kCent);
  EXPECT_NEAR(day.of(Strategy::radius_0).cost(), 9.6 + 0.12, kCent);
  EXPECT_NEAR(day.of(Strategy::alone).cost(), 7.2, kCent);
  EXPECT_NEAR(day.of(Strategy::foresight).cost(), 4.8 + 0.12, kCent);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("homes.load_kw")));
}

TEST(Backtest, WarnsThatADynamicTariffIsTakenAsKnown) {
  const CaseSource source = tiny_case({{0.1, 0.3}, {0.9, 0.0}, {0.4, 0.2}},
                                      {"tariffs.free.import_per_kwh=tiny/prices.csv"});
  EXPECT_THAT(backtest_of(source, "2021-03-03", "2021-03-03").warnings,
              Contains(HasSubstr("looks ahead")));
}

// The morning is cheaper on the mean (0.3 against 0.4) but dearer on the worst day (0.7). With a
// weight of 1 on that day it scores 1.0 against 0.8. A radius of 2 lets both prices reach the cap.
TEST(Backtest, BaselinesDropTheRadiusAndThenTheTail) {
  const CaseSource source =
      tiny_case({{0.1, 0.4}, {0.1, 0.4}, {0.7, 0.4}, {0.5, 0.5}, {0.5, 0.5}},
                {"market.risk_weight=1", "market.risk_tail=0.1", "market.radius_per_kwh=2"});
  const BacktestDay day = backtest_of(source, "2021-03-05", "2021-03-05").days.at(0);
  EXPECT_NEAR(day.of(Strategy::plan).plan.port_kw.at(0), 1, 1e-3);
  EXPECT_NEAR(day.of(Strategy::radius_0).plan.port_kw.at(0), 0, 1e-3);
  EXPECT_NEAR(day.of(Strategy::mean_price).plan.port_kw.at(0), 2, 1e-3);
}

TEST(Backtest, ForesightTakesARealPriceAboveTheCap) {
  const BacktestResult result =
      backtest_of(tiny_case({{0.1, 0.3}, {0.1, 0.3}, {3, 2}}), "2021-03-03", "2021-03-03");
  EXPECT_NEAR(result.days.at(0).of(Strategy::foresight).cost(), 48.12, kCent);
}

TEST(Backtest, DaysWithoutAPastOrRealPricesFailAlone) {
  const BacktestResult result =
      backtest_of(tiny_case({{0.1, 0.3}, {0.1, 0.3}, {0.1, 0.3}}), "2021-03-02", "2021-03-04");
  EXPECT_EQ(result.failed_days, 2);
  EXPECT_THAT(result.days.at(0).plan().cause, HasSubstr("no whole day of prices"));
  EXPECT_THAT(result.days.at(2).plan().cause, HasSubstr("cannot be settled"));
  EXPECT_EQ(result.scores[0].days, 1);
  EXPECT_NEAR(result.scores[0].cost.mean, 2.4 + 0.12, kCent);
}

TEST(Backtest, RefusesDaysThatMakeNoSense) {
  const CaseSource source = tiny_case({{0.1, 0.3}});
  EXPECT_THROW(backtest_of(source, "2021-03-05", "2021-03-04"), InputError);
  EXPECT_THROW(backtest_of(source, "2021-02-30", "2021-03-04"), InputError);
  EXPECT_THROW(backtest_of(source, "2022-01-01", "2022-01-04"), InputError);
}

// The worst 30% of five days is all of 10 and half of 4. Alone costs 1, 2, 3, 4 and 10 more, whose
// variance is 12.5.
TEST(Scores, MatchFiguresWorkedByHand) {
  std::vector<BacktestDay> days;
  for (const double cost : {1, 2, 10, 3, 4}) {
    BacktestDay& day = days.emplace_back(BacktestDay{.day = fmt::format("day {}", cost)});
    day.outcomes[0] = {{.status = "optimal", .has_plan = true}, cost};
    day.outcomes[1] = {{.status = "alone", .has_plan = true, .bills = cost}, cost};
    if (cost > 3) day.outcomes[1].plan.broken_limits = {fmt::format("bus {} is low", cost)};
  }
  days.emplace_back().outcomes[0] = {{.status = "infeasible", .has_plan = true}, 1000};

  const StrategyScore alone = score_strategy(days, Strategy::alone, 0.3);
  EXPECT_EQ(alone.days, 5);
  EXPECT_DOUBLE_EQ(alone.market.mean, 4);
  EXPECT_DOUBLE_EQ(alone.market.cvar, (10 + 0.5 * 4) / 1.5);
  EXPECT_DOUBLE_EQ(alone.cost.worst, 20);
  EXPECT_EQ(alone.cost.worst_day, "day 10");
  EXPECT_DOUBLE_EQ(alone.extra_cost, 4);
  EXPECT_DOUBLE_EQ(alone.extra_cost_error.value_or(0), std::sqrt(12.5 / 5));
  EXPECT_EQ(alone.days_breaking_limits, 2);
  ASSERT_EQ(alone.broken_limits.size(), 1);
  EXPECT_EQ(alone.broken_limits[0].times, 2);
  EXPECT_DOUBLE_EQ(score_strategy(days, Strategy::plan, 0.3).cost.worst, 10);
}

TEST(SolarCheck, CountsLaterSamplesPastTheMargin) {
  const std::vector later{0.1, 0.25, 0.3, -0.5};
  const SolarCheck check = check_solar({.margin = 0.25}, later, Draws(1, 0));
  EXPECT_EQ(check.held_out, "later");
  EXPECT_EQ(check.samples, 4);
  EXPECT_EQ(check.shortfalls, 1);
}

// The samples rise, so a split that was not random would find no shortfall, or nothing else.
TEST(SolarCheck, SplitsUndatedSamplesBySeed) {
  Solar solar{.shortfall_risk = 0.2};
  for (int sample = 0; sample < 8000; ++sample) solar.shortfalls.push_back(sample / 8000.0);
  const SolarCheck check = check_solar(solar, {}, Draws(1, 0));
  EXPECT_EQ(check.held_out, "split");
  EXPECT_EQ(check.samples, 2000);
  EXPECT_NEAR(check.shortfalls, 400, 80);  // Four standard deviations.
  EXPECT_EQ(check_solar(solar, {}, Draws(1, 0)).margin, check.margin);
  EXPECT_NE(check_solar(solar, {}, Draws(2, 0)).margin, check.margin);
  EXPECT_EQ(check_solar({}, {}, Draws(1, 0)).held_out, "none");
}

}  // namespace
}  // namespace sunflock::internal
