#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <random>

#include "engine/market/market_cost.hpp"
#include "engine/market/market_step.hpp"
#include "engine/numerics/dot.hpp"
#include "engine/numerics/mix_rows.hpp"
#include "support/instruction_sets.hpp"

namespace sunflock::internal {
namespace {

// One slot; four days at 0.1, 0.2, 0.3 and 0.4; the tail is the worst day.
Market four_days(double radius, double risk_weight) {
  Market market{Matrix(4, 1), {}, -1, 2, radius, risk_weight, 0.25};
  for (int day = 0; day < 4; ++day) market.prices_per_kwh(day, 0) = 0.1 * (day + 1);
  return market;
}

TEST(MarketCost, AddsTheWeightedTailToTheMean) {
  EXPECT_NEAR(market_cost(four_days(0, 0.5), Series{10}, 1), 2.5 + 0.5 * 4, 1e-12);
  EXPECT_NEAR(market_cost(four_days(0, 0.5), Series{-10}, 1), -2.5 - 0.5 * 1, 1e-12);
  EXPECT_NEAR(expected_market_cost(four_days(1, 0.5), Series{10}, 0.5), 1.25, 1e-12);
  EXPECT_NEAR(conditional_value_at_risk({1, 4, 2, 3}, 0.375), (4 + 0.5 * 3) / 1.5, 1e-12);
}

TEST(MarketCost, SpendsTheRadiusOnTheTailFirst) {
  // The tail day counts 1 + 0.5 / 0.25 = 3 times, and has room for (2 - 0.4) / 4 = 0.4 of radius.
  EXPECT_NEAR(market_cost(four_days(0.1, 0.5), Series{10}, 1), 4.5 + 3 * 10 * 0.1, 1e-12);
  // With more, the day of 0.1 also goes to the cap, and from then on the radius counts once.
  EXPECT_NEAR(market_cost(four_days(0.5, 0.5), Series{10}, 1), 4.5 + 3 * 10 * 0.4 + 10 * 0.1,
              1e-12);
  EXPECT_NEAR(market_cost(four_days(9, 0.5), Series{10}, 1), 1.5 * 2 * 10, 1e-12);
}

TEST(MixRows, GivesThePlainSumAtEveryLength) {
  testing::with_each_instruction_set([] {
    for (int length = 1; length <= 100; ++length) {
      Series first(length);
      Series second(length);
      Series expected(length);
      for (int at = 0; at < length; ++at) {
        first[at] = at;
        second[at] = at * at;
        expected[at] = 3 * first[at] - 0.5 * second[at];
      }
      Series total(length, 7);
      mix_rows(total, Series{3, -0.5}, std::vector<const double*>{first.data(), second.data()});
      EXPECT_EQ(total, expected);
    }
  });
}

struct RandomMarket {
  explicit RandomMarket(unsigned seed) : random(seed) {
    market = {Matrix(1 + seed % 20, 1 + seed % 7),
              {},
              -1,
              3,
              draw(0, 1) * draw(0, 2),
              draw(0, 3),
              draw(0.05, 1)};
    for (double& price : market.prices_per_kwh.values()) price = draw(-0.3, 0.6);
  }
  double draw(double low, double high) {
    return std::uniform_real_distribution<>(low, high)(random);
  }
  Series series(double low, double high) {
    Series values(market.prices_per_kwh.columns());
    for (double& value : values) value = draw(low, high);
    return values;
  }

  std::mt19937 random;
  Market market;
};

TEST(MarketStep, PricesAlwaysBoundTheCostAndEndWorstForThePortsAnswer) {
  EXPECT_TRUE(rc::check([] {
    RandomMarket drawn(*rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<unsigned>()));
    const Series slope = drawn.series(1, 100);
    Series port_kw = drawn.series(-50, 50);
    MarketStep step(drawn.market, 1);
    step.cost(port_kw);
    for (int round = 0; round < 30; ++round) {
      const Series before(step.prices().begin(), step.prices().end());
      step.step(port_kw, slope);
      for (int t = 0; t < count(slope); ++t)
        port_kw[t] -= slope[t] * (step.prices()[t] - before[t]);
      const Series other_kw = drawn.series(-50, 50);
      RC_ASSERT(dot(step.prices(), other_kw) <= market_cost(drawn.market, other_kw, 1) + 1e-9);
    }
    RC_ASSERT(market_cost(drawn.market, port_kw, 1) - dot(step.prices(), port_kw) < 1e-5);
  }));
}

TEST(MarketStep, CountsPastSlotsInTheCost) {
  RandomMarket drawn(13);
  const Series port_kw = drawn.series(-50, 50);
  const std::span<const double> open = std::span(port_kw).subspan(3);
  MarketStep step(drawn.market, 0.5, std::span(port_kw).first(3));
  const double cost = step.cost(open);
  EXPECT_NEAR(cost, market_cost(drawn.market, port_kw, 0.5), 1e-10);
  EXPECT_NEAR(step.past_cost() + 0.5 * dot(step.prices(), open), cost, 1e-10);
}

}  // namespace
}  // namespace sunflock::internal
