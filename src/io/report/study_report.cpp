#include "io/report/study_report.hpp"

#include <algorithm>
#include <set>

#include "io/report/page_data.hpp"
#include "io/report/sampling.hpp"
#include "io/report/warnings_data.hpp"
#include "model/units.hpp"

namespace sunflock::internal {
namespace {

constexpr int kPointsShown = 2000;
constexpr int kSlotsShown = 20'000;  // Over all the points or days whose series are shown.
constexpr int kFailuresShown = 50;
constexpr int kCostliestDays = 10;
constexpr std::size_t kCauseBytes = 400;

void add_point_figures(PageData& data, const SweepPoint& point) {
  const PlanRecord& plan = point.plan;
  data.number("objective", plan.objective);
  data.number("bills", plan.bills + plan.wear_cost);
  data.number("marketCost", plan.market_cost);
  data.number("expectedMarketCost", plan.expected_market_cost);
  data.number("tailMarketCost", point.cvar_market_cost);
  data.number("gain", point.gain);
  data.number("margin", point.solar_margin);
  data.number("minPu", point.min_voltage_pu);
  data.number("maxPu", point.max_voltage_pu);
  data.number("lossesKwh", point.losses_kwh);
  data.number("maxLoading", point.max_loading);
  data.number("meanEnvelopeKw", plan.mean_envelope_kw);
  data.number("narrowestEnvelopeKw", plan.narrowest_envelope_kw);
  data.number("deviationKwh", point.deviation_kwh);
  data.integer("rounds", plan.rounds);
}

// An even sample, with the points that the page's answer names.
std::set<int> points_shown(const std::vector<SweepPoint>& points) {
  const std::vector<int> sample = spread_indices(count(points), kPointsShown);
  std::set<int> shown(sample.begin(), sample.end());
  const auto show_least = [&](const auto& cost) {
    const auto least = std::ranges::min_element(points, {}, [&](const SweepPoint& point) {
      return point.plan.succeeded() ? cost(point) : kNoLimit;
    });
    if (least != points.end()) shown.insert(static_cast<int>(least - points.begin()));
  };
  const auto bills = [](const SweepPoint& at) { return at.plan.bills + at.plan.wear_cost; };
  show_least([&](const SweepPoint& at) { return bills(at) + at.plan.expected_market_cost; });
  show_least([&](const SweepPoint& at) { return bills(at) + at.cvar_market_cost; });
  return shown;
}

void add_statistics(PageData& data, std::string_view key, const CostStatistics& statistics) {
  data.object(key, [&] {
    data.number("mean", statistics.mean);
    data.number("tail", statistics.cvar);
    data.number("worst", statistics.worst);
    data.name("worstDay", statistics.worst_day);
  });
}

// Not finite on a day that does not count towards the strategy's score.
std::vector<double> costs_by_day(const BacktestResult& result, int strategy) {
  std::vector<double> costs;
  costs.reserve(result.days.size());
  for (const BacktestDay& day : result.days) {
    const SettledPlan& outcome = day.outcomes[strategy];
    costs.push_back(!day.failed() && outcome.plan.has_plan ? outcome.cost() : kNoLimit);
  }
  return costs;
}

void add_strategy(PageData& data, const BacktestResult& result, int strategy) {
  const StrategyScore& score = result.scores[strategy];
  data.text("name", kStrategyNames[strategy]);
  data.text("label", kStrategyLabels[strategy]);
  data.integer("days", score.days);
  add_statistics(data, "cost", score.cost);
  data.number("extraCost", score.extra_cost);
  data.number("extraCostError", score.extra_cost_error);
  data.integer("daysBreakingLimits", score.days_breaking_limits);
  const std::span<const RepeatedMessage> breaches = score.broken_limits;
  data.objects("breaches", breaches.first(std::min(count(breaches), kFailuresShown)),
               [&](const RepeatedMessage& tally) {
                 data.text("first", tally.first, kCauseBytes);
                 data.integer("times", tally.times);
               });
  data.series("costs", costs_by_day(result, strategy));
}

// The costliest days and an even sample, of those that did not fail.
std::set<int> days_shown(const BacktestResult& result) {
  std::vector<int> planned;
  std::vector<double> costs;
  for (int day = 0; day < count(result.days); ++day) {
    if (result.days[day].failed()) continue;
    planned.push_back(day);
    costs.push_back(result.days[day].of(Strategy::plan).cost());
  }
  std::set<int> shown;
  if (planned.empty()) return shown;
  const int most = rows_within(kSlotsShown, count(result.days[planned[0]].times), 2, kSlotsShown);
  for (const int at : highest_indices(costs, kCostliestDays)) shown.insert(planned[at]);
  for (const int at : spread_indices(count(planned), most)) shown.insert(planned[at]);
  return shown;
}

void add_day(PageData& data, const BacktestDay& day) {
  data.number("cost", day.of(Strategy::plan).cost());
  data.names("stamps", day.times);
  data.series("realPrice", day.real_price_per_kwh);
  data.objects("bids", day.outcomes,
               [&](const SettledPlan& outcome) { data.series("portKw", outcome.plan.port_kw); });
}

void add_failures(PageData& data, const BacktestResult& result) {
  std::vector<const BacktestDay*> failed;
  for (const BacktestDay& day : result.days) {
    if (day.failed() && count(failed) < kFailuresShown) failed.push_back(&day);
  }
  data.integer("failedDays", result.failed_days);
  data.objects("failures", failed, [&](const BacktestDay* day) {
    data.name("day", day->day);
    data.text("cause", day->of(Strategy::plan).plan.cause, kCauseBytes);
  });
}

}  // namespace

std::string study_report(const SweepResult& result) {
  const std::vector<SweepPoint>& points = result.points;
  const std::set<int> shown = points_shown(points);
  PageData data;
  data.text("kind", "sweep");
  data.list("keys", result.axes, [&](const Axis& axis) { data.name({}, axis.key); });
  data.integer("count", count(points));
  data.integer("succeeded",
               std::ranges::count_if(points, &PlanRecord::succeeded, &SweepPoint::plan));
  add_warnings(data, result.warnings);

  std::vector<int> planned;
  data.objects("points", shown, [&](int index) {
    const SweepPoint& point = points[index];
    data.integer("index", index);
    data.names("values", point.values);
    data.name("status", point.plan.status);
    data.flag("succeeded", point.plan.succeeded());
    data.text("cause", point.plan.cause, kCauseBytes);
    if (!point.plan.has_plan) return;
    add_point_figures(data, point);
    planned.push_back(index);
  });
  int slots = 0;
  for (const int index : planned) slots = std::max(slots, count(points[index].times));
  const int bids = rows_within(kSlotsShown, slots, 2, kPointsShown);
  data.objects("bids", spread_indices(count(planned), bids), [&](int at) {
    const SweepPoint& point = points[planned[at]];
    data.integer("index", planned[at]);
    data.names("stamps", point.times);
    data.series("portKw", point.plan.port_kw);
  });
  return std::move(data).finish();
}

std::string study_report(const BacktestResult& result) {
  PageData data;
  data.text("kind", "backtest");
  data.name("bidTime", result.bid_time);
  data.number("tail", result.risk_tail);
  data.number("shortfallRisk", result.shortfall_risk);
  data.number("shortfallRate", result.shortfall_rate);
  data.list("days", result.days, [&](const BacktestDay& day) { data.name({}, day.day); });
  add_warnings(data, result.warnings);
  add_failures(data, result);
  data.objects("strategies", spread_indices(kStrategies, kStrategies),
               [&](int strategy) { add_strategy(data, result, strategy); });
  data.objects("details", days_shown(result), [&](int day) {
    data.integer("index", day);
    add_day(data, result.days[day]);
  });
  return std::move(data).finish();
}

}  // namespace sunflock::internal
