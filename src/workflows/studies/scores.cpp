#include "workflows/studies/scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/market/market_cost.hpp"
#include "workflows/studies/tally.hpp"

namespace sunflock::internal {
namespace {

std::optional<double> mean_of(std::span<const double> values) {
  if (values.empty()) return std::nullopt;
  return std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

std::optional<double> standard_error(std::span<const double> values, double mean) {
  if (count(values) < 2) return std::nullopt;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / (count(values) - 1) / count(values));
}

CostStatistics cost_statistics(const std::vector<double>& costs, std::span<const std::string> days,
                               double risk_tail) {
  const auto worst = std::ranges::max_element(costs);
  return {mean_of(costs).value_or(0), conditional_value_at_risk(costs, risk_tail), *worst,
          days[worst - costs.begin()]};
}

}  // namespace

StrategyScore score_strategy(std::span<const BacktestDay> days, Strategy strategy,
                             double risk_tail) {
  StrategyScore score;
  std::vector<std::string> dates;
  std::vector<double> costs;
  std::vector<double> market_costs;
  std::vector<double> extra_costs;
  Tallies broken;
  for (const BacktestDay& day : days) {
    const SettledPlan& outcome = day.of(strategy);
    if (day.failed() || !outcome.plan.has_plan) continue;
    dates.push_back(day.day);
    costs.push_back(outcome.cost());
    market_costs.push_back(outcome.real_market_cost);
    extra_costs.push_back(outcome.cost() - day.of(Strategy::plan).cost());
    broken.add_task(outcome.plan.broken_limits);
    if (!outcome.plan.broken_limits.empty()) ++score.days_breaking_limits;
  }
  score.days = count(dates);
  if (score.days == 0) return score;

  score.cost = cost_statistics(costs, dates, risk_tail);
  score.market = cost_statistics(market_costs, dates, risk_tail);
  score.extra_cost = mean_of(extra_costs).value_or(0);
  score.extra_cost_error = standard_error(extra_costs, score.extra_cost);
  score.broken_limits = broken.list();
  return score;
}

std::optional<double> shortfall_rate(std::span<const BacktestDay> days) {
  std::vector<double> rates;
  for (const BacktestDay& day : days) {
    if (day.failed() || day.solar.samples == 0) continue;
    rates.push_back(static_cast<double>(day.solar.shortfalls) / day.solar.samples);
  }
  return mean_of(rates);
}

RadiusScore score_radius(std::span<const CalibrationTrial> trials) {
  std::vector<double> promised;
  std::vector<double> held_out;
  for (const CalibrationTrial& trial : trials) {
    if (!trial.plan.succeeded()) continue;
    promised.push_back(trial.plan.objective);
    held_out.push_back(trial.plan.bills + trial.plan.wear_cost + trial.held_out_market_cost);
  }
  const auto holding = std::ranges::count_if(trials, &CalibrationTrial::holds);
  return {.radius_per_kwh = trials.front().radius_per_kwh,
          .reliability = static_cast<double>(holding) / count(trials),
          .failed_runs = count(trials) - count(promised),
          .objective = mean_of(promised),
          .held_out_objective = mean_of(held_out)};
}

}  // namespace sunflock::internal
