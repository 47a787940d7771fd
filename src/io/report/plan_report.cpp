#include "io/report/plan_report.hpp"

#include <algorithm>
#include <cmath>

#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"
#include "io/report/feeder_data.hpp"
#include "io/report/fleet_data.hpp"
#include "io/report/page_data.hpp"
#include "io/report/sampling.hpp"
#include "io/report/warnings_data.hpp"
#include "model/status.hpp"

namespace sunflock::internal {
namespace {

constexpr int kPriceValues = 100'000;
constexpr int kRoundsShown = 600;
constexpr int kShortfallBins = 50;  // Between -1 and 1. Those beyond count in the outermost.

void add_summary(PageData& data, const Summary& summary) {
  data.text("status", status_name(summary.status));
  data.text("cause", summary.cause);
  data.flag("hasPlan", summary.has_plan);
  data.number("objective", summary.objective);
  data.number("bills", summary.bills);
  data.number("wear", summary.wear_cost);
  data.number("marketCost", summary.market_cost);
  data.number("deviationCost", summary.deviation_cost);
  data.number("expectedMarketCost", summary.expected_market_cost);
  data.number("gap", summary.gap);
  data.flag("boundIsGlobal", summary.bound_is_global);
  data.number("lossesKwh", summary.losses_kwh);
  data.number("inventedLossesKwh", summary.invented_losses_kwh);
  data.integer("rounds", summary.rounds);
}

void add_limit(PageData& data, const Case& problem, const Flow& flow, const LimitReading& reading) {
  data.flag("broken", reading.excess > 1);
  data.flag("binds", reading.excess > -1);
  data.integer("slots", reading.slots_binding);
  data.text("description", describe(reading, problem.grid, flow, problem.horizon));
}

void add_settlement(PageData& data, const Settlement& settlement,
                    std::span<const Account> accounts) {
  if (!accounts.empty()) {  // A coordinator has none.
    double losses = 0;
    for (const Account& account : accounts) losses += account.loss();
    data.number("losses", losses);
  }
  data.number("billsAlone", settlement.bills_alone);
  data.number("expectedMarketCostAlone", settlement.expected_market_cost_alone);
  data.number("marketCostAlone", settlement.market_cost_alone);
  data.number("gain", settlement.gain);
  data.number("riskReduction", settlement.risk_reduction);
  data.number("payments", settlement.payments);
  data.number("aggregatorGain", settlement.aggregator_gain);
  data.list("aloneBreaks", settlement.alone_breaks,
            [&](const std::string& limit) { data.text({}, limit); });
  data.series("portAloneKw", settlement.traded_alone_kw());
}

void add_bid(PageData& data, const Grid& grid, const Bid& bid) {
  data.series("portKw", bid.traded_kw());
  data.flag("isOfHomes", !grid.trades_port());
  data.series("madeKw", bid.made_kw);
  data.series("meanPrice", bid.mean_price_per_kwh);
  data.series("worstPrice", bid.worst_price_per_kwh);
  // The port's limits say nothing of the homes' own position.
  data.series("importLimitKw", grid.trades_port() ? grid.import_limit_kw : Series());
  data.series("exportLimitKw", grid.trades_port() ? grid.export_limit_kw : Series());
}

void add_history(PageData& data, const Market& market, const Horizon& horizon, const Bid& bid) {
  const Matrix& prices = market.prices_per_kwh;
  const std::vector<double> costs = daily_costs(market, bid.traded_kw(), horizon.slot_hours());
  data.names("days", market.days);
  data.series("costs", costs);
  data.number("lowestCost", std::ranges::min(costs));
  data.number("highestCost", std::ranges::max(costs));
  data.number("tail", market.risk_tail);
  data.number("tailCost", conditional_value_at_risk(costs, market.risk_tail));
  data.number("riskWeight", market.risk_weight);
  data.number("radius", market.radius_per_kwh);
  const int days = rows_within(kPriceValues, prices.columns(), 2, prices.rows() + 2);
  data.series("prices", chosen_rows(prices, spread_indices(prices.rows(), days)));
}

void add_solar(PageData& data, const Solar& solar, double margin) {
  std::vector<double> samples(kShortfallBins);
  int beyond = 0;
  for (const double shortfall : solar.shortfalls) {
    const double bin = std::clamp((shortfall + 1) * kShortfallBins / 2, 0.0, kShortfallBins - 1.0);
    ++samples[static_cast<int>(bin)];
    beyond += shortfall > margin ? 1 : 0;
  }
  data.number("margin", margin);
  data.flag("marginIsGiven", solar.margin.has_value());
  data.number("risk", solar.shortfall_risk);
  data.integer("samples", count(solar.shortfalls));
  data.integer("beyond", beyond);
  data.series("histogram", samples);
}

// A sample of the rounds, and another of those few in which the objective was computed.
std::vector<const Round*> rounds_shown(const std::vector<Round>& rounds) {
  std::vector<const Round*> judged;
  for (const Round& round : rounds) {
    if (round.objective) judged.push_back(&round);
  }
  std::vector<const Round*> shown;
  for (const int at : spread_indices(count(rounds), kRoundsShown)) shown.push_back(&rounds[at]);
  for (const int at : spread_indices(count(judged), kRoundsShown)) shown.push_back(judged[at]);
  std::ranges::sort(shown);
  shown.erase(std::unique(shown.begin(), shown.end()), shown.end());
  return shown;
}

void add_round(PageData& data, const Round& round) {
  data.integer("number", round.number);
  data.number("primal", round.primal_residual);
  data.number("dual", round.dual_residual);
  if (round.objective) data.number("objective", round.objective);
  if (round.lower_bound) data.number("bound", round.lower_bound);
}

void add_pictures(PageData& data, const Case& problem, const Plan& plan) {
  data.object("bid", [&] { add_bid(data, problem.grid, plan.bid); });
  data.object("history", [&] { add_history(data, problem.market, problem.horizon, plan.bid); });
  if (plan.settlement)
    data.object("settlement", [&] { add_settlement(data, *plan.settlement, plan.accounts); });
  if (!plan.schedules.grid_kw.empty())
    data.object("fleet", [&] { add_fleet(data, problem, plan); });
  if (!problem.grid.feeder.branches.empty()) {
    data.object("feeder", [&] { add_feeder(data, problem.grid, plan.flow); });
  }
  if (!problem.solar.shortfalls.empty() || plan.summary.solar_margin > 0) {
    data.object("solar", [&] { add_solar(data, problem.solar, plan.summary.solar_margin); });
  }
}

}  // namespace

std::string plan_report(const Case& problem, const Plan& plan) {
  PageData data;
  data.text("kind", "plan");
  data.object("horizon", [&] {
    data.names("stamps", problem.horizon.stamps);
    data.integer("slotMinutes", problem.horizon.slot_minutes);
    data.integer("pastSlots", plan.past_slots);
    data.name("zone", problem.horizon.time_zone);
  });
  data.object("summary", [&] { add_summary(data, plan.summary); });
  add_warnings(data, plan.summary.warnings);
  data.objects("limits", plan.limits,
               [&](const LimitReading& reading) { add_limit(data, problem, plan.flow, reading); });
  if (plan.summary.has_plan) add_pictures(data, problem, plan);
  data.objects("rounds", rounds_shown(plan.rounds),
               [&](const Round* round) { add_round(data, *round); });
  return std::move(data).finish();
}

}  // namespace sunflock::internal
