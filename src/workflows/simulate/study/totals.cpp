#include "workflows/simulate/study/totals.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>

#include "workflows/studies/draws.hpp"

namespace sunflock::internal {
namespace {

using Costs = ByStrategy<double>;

constexpr int kResamples = 2000;
constexpr int kDaysNamed = 3;

void add_costs(Costs& costs, const SimulatedDay& day) {
  for (int strategy = 0; strategy < kComparedStrategies; ++strategy)
    costs[strategy] += day.strategies[strategy].cost;
}

Costs costs_of(std::span<const SimulatedDay> days) {
  Costs costs{};
  for (const SimulatedDay& day : days) add_costs(costs, day);
  return costs;
}

std::optional<double> capture_of(const Costs& costs, int strategy) {
  const double most = costs[kSelfConsumption] - costs[kPerfectForesight];
  if (most <= kLeastMoney * std::max(1.0, std::abs(costs[kSelfConsumption]))) return std::nullopt;
  return (costs[kSelfConsumption] - costs[strategy]) / most;
}

double sorted_quantile(std::span<const double> sorted, double share) {
  const double place = share * (count(sorted) - 1);
  const int below = static_cast<int>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, count(sorted) - 1)], place - below);
}

// The circular block bootstrap. Days are drawn in runs, since weather and prices come in spells and
// a battery carries energy from one day to the next.
std::vector<Costs> resampled_costs(std::span<const SimulatedDay> days, std::uint64_t seed) {
  if (count(days) < kLeastDaysForInterval) return {};
  int block_days = 1;
  while (block_days * block_days * block_days < count(days)) ++block_days;
  Draws draws(seed, 0);
  std::vector<Costs> resamples(kResamples);
  for (Costs& costs : resamples) {
    for (int drawn = 0, day = 0; drawn < count(days); ++drawn) {
      day = drawn % block_days == 0 ? draws.below(count(days)) : (day + 1) % count(days);
      add_costs(costs, days[day]);
    }
  }
  return resamples;
}

// Nothing if the figure is missing from as many resamples as lie beyond one end.
std::optional<ConfidenceInterval> interval_of(std::span<const Costs> resamples,
                                              const auto& figure) {
  constexpr double kTail = (1 - kConfidence) / 2;
  std::vector<double> values;
  for (const Costs& costs : resamples) {
    if (const std::optional<double> value = figure(costs)) values.push_back(*value);
  }
  if (count(values) <= (1 - kTail) * count(resamples)) return std::nullopt;
  std::ranges::sort(values);
  return ConfidenceInterval{sorted_quantile(values, kTail), sorted_quantile(values, 1 - kTail)};
}

void add_day_figures(const SimulatedSetting& setting, int strategy, StrategyTotal& total) {
  const auto gain = [&](int day) { return setting.gain_on(day, strategy); };
  std::vector<int> days(setting.days.size());
  std::iota(days.begin(), days.end(), 0);
  std::ranges::sort(days, {}, [&](int day) { return std::pair(gain(day), day); });
  std::vector<double> gains(days.size());
  std::ranges::transform(days, gains.begin(), gain);

  const int named = std::min(kDaysNamed, count(days));
  total.worst_days.assign(days.begin(), days.begin() + named);
  total.best_days.assign(days.rbegin(), days.rbegin() + named);
  total.median_day_gain = sorted_quantile(gains, 0.5);
  total.losing_days =
      static_cast<int>(std::ranges::lower_bound(gains, -kLeastMoney) - gains.begin());
  if (count(days) > kDaysNamed && total.gain > kLeastMoney)
    total.best_days_share = std::accumulate(gains.end() - named, gains.end(), 0.0) / total.gain;
}

void add_plant_figures(const SimulatedSetting& setting, int strategy, StrategyTotal& total) {
  double discharged_kwh = 0;
  double curtailed_kwh = 0;
  int days_breaking_limits = 0;
  std::map<std::string, std::pair<LimitTotal, int>> limits;  // With the worst day's steps.
  for (int day = 0; day < count(setting.days); ++day) {
    const StrategyDay& outcome = setting.days[day].strategies[strategy];
    discharged_kwh += outcome.discharged_kwh;
    curtailed_kwh += outcome.curtailed_kwh;
    if (!outcome.broken.empty()) ++days_breaking_limits;
    for (const BrokenLimit& broken : outcome.broken) {
      auto& [sum, most_steps] = limits[broken.limit];
      sum = {broken.limit, sum.days + 1, sum.steps + broken.steps,
             broken.steps > most_steps ? day : sum.worst_day};
      most_steps = std::max(most_steps, broken.steps);
    }
  }
  if (setting.battery_kwh > 0) total.cycles = discharged_kwh / setting.battery_kwh;
  total.curtailed_kwh = curtailed_kwh;
  total.days_breaking_limits = days_breaking_limits;
  for (const auto& [name, entry] : limits) total.limits.push_back(entry.first);
}

}  // namespace

void add_totals(SimulatedSetting& setting, std::uint64_t seed) {
  const Costs costs = costs_of(setting.days);
  const std::vector<Costs> resamples = resampled_costs(setting.days, seed);
  for (int strategy = 0; strategy < kComparedStrategies; ++strategy) {
    const auto capture = [&](const Costs& sums) { return capture_of(sums, strategy); };
    const auto sunflock_gain = [&](const Costs& sums) { return sums[strategy] - sums[kSunflock]; };
    StrategyTotal& total = setting.totals[strategy];
    total.cost = costs[strategy];
    total.gain = costs[kSelfConsumption] - total.cost;
    total.gain_per_home_year = setting.per_year(total.gain) / std::max(count(setting.homes), 1);
    total.capture = capture(costs);
    if (total.capture && strategy != kSelfConsumption && strategy != kPerfectForesight)
      total.capture_interval = interval_of(resamples, capture);
    total.sunflock_gain = sunflock_gain(costs);
    if (strategy != kSunflock) total.sunflock_gain_interval = interval_of(resamples, sunflock_gain);
    add_day_figures(setting, strategy, total);
    if (strategy != kPerfectForesight) add_plant_figures(setting, strategy, total);
  }

  for (int first = 0; SimulatedPeriod & period : setting.periods) {
    period.cost = costs_of(std::span(setting.days).subspan(first, period.days));
    for (int strategy = 0; strategy < kComparedStrategies; ++strategy)
      period.capture[strategy] = capture_of(period.cost, strategy);
    first += period.days;
  }
}

}  // namespace sunflock::internal
