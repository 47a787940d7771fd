#include "workflows/studies/backtest_day.hpp"

#include <algorithm>
#include <utility>

#include "engine/market/market_cost.hpp"
#include "engine/numerics/dot.hpp"
#include "engine/solar/margin.hpp"
#include "workflows/studies/attempt.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSamplesPerHeldOut = 4;

Market certain_market(const Market& market, const Series& price_per_kwh) {
  const auto [lowest, highest] = std::ranges::minmax(price_per_kwh);
  Market certain{.prices_per_kwh = Matrix(1, count(price_per_kwh)),
                 .days = {""},
                 .floor_per_kwh = std::min(market.floor_per_kwh, lowest),
                 .cap_per_kwh = std::max(market.cap_per_kwh, highest)};
  std::ranges::copy(price_per_kwh, certain.prices_per_kwh.row(0).begin());
  return certain;
}

PlanRecord homes_alone(const Plan& plan) {
  const Settlement& settlement = plan.settlement.value();
  PlanRecord record{.status = "alone",
                    .has_plan = true,
                    .objective = settlement.bills_alone + settlement.market_cost_alone,
                    .market_cost = settlement.market_cost_alone,
                    .expected_market_cost = settlement.expected_market_cost_alone,
                    .broken_limits = settlement.alone_breaks,
                    .port_kw = settlement.traded_alone_kw()};
  for (const Account& account : plan.accounts) {
    record.bills += account.bill_alone;
    record.wear_cost += account.wear_alone;
  }
  return record;
}

SolarCheck count_shortfalls(const char* held_out, double margin, std::span<const double> samples) {
  const auto shortfalls =
      std::ranges::count_if(samples, [&](double each) { return each > margin; });
  return {held_out, margin, count(samples), static_cast<int>(shortfalls)};
}

}  // namespace

void plan_and_settle_day(Case problem, const Series& real_price_per_kwh,
                         const StopCheck& check_stop, BacktestDay& day) {
  const auto settle_at_real_prices = [&](Strategy strategy, const PlanRecord& plan) {
    const double cost = plan.has_plan ? dot(real_price_per_kwh, plan.port_kw) : 0;
    day.outcomes[static_cast<int>(strategy)] = {plan, problem.horizon.slot_hours() * cost};
  };

  Planner planner;
  Attempt last = attempt_plan(planner, problem, true, check_stop);
  day.warnings = last.plan.summary.warnings;
  settle_at_real_prices(Strategy::plan, last.record);
  if (day.failed()) return;
  settle_at_real_prices(Strategy::alone, homes_alone(last.plan));

  // Each baseline starts from the one before. Foresight is last, so that no other starts from a
  // plan that saw the real prices.
  const auto plan_baseline = [&](Strategy strategy) {
    last = attempt_plan(planner, problem, false, check_stop);
    settle_at_real_prices(strategy, last.record);
  };
  Market& market = problem.market;
  if (std::exchange(market.radius_per_kwh, 0) > 0) {
    plan_baseline(Strategy::radius_0);
  } else {
    settle_at_real_prices(Strategy::radius_0, last.record);
  }
  market = certain_market(market, mean_prices(market));
  plan_baseline(Strategy::mean_price);
  market = certain_market(market, real_price_per_kwh);
  plan_baseline(Strategy::foresight);
}

SolarCheck check_solar(const Solar& solar, std::span<const double> later_shortfalls, Draws draws) {
  if (!later_shortfalls.empty()) {
    return count_shortfalls("later", solar_margin(solar), later_shortfalls);
  }
  std::vector<double> samples = solar.shortfalls;
  const int held_out = count(samples) / kSamplesPerHeldOut;
  if (held_out == 0) return {.margin = solar_margin(solar)};

  for (int drawn = 0; drawn < held_out; ++drawn) {
    std::swap(samples[drawn], samples[drawn + draws.below(count(samples) - drawn)]);
  }
  Solar rest = solar;
  rest.shortfalls.assign(samples.begin() + held_out, samples.end());
  return count_shortfalls("split", solar_margin(rest), std::span(samples).first(held_out));
}

}  // namespace sunflock::internal
