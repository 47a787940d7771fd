#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/plan/summary_text.hpp"
#include "io/study/study_files.hpp"
#include "io/study/text_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr int kPointsShown = 40;

std::string percent(double share) { return fmt::format("{:.3g}%", 100 * share); }

TextRow strategy_row(const BacktestResult& result, int strategy) {
  const StrategyScore& score = result.scores[strategy];
  TextRow row{std::string(kStrategyLabels[strategy])};
  if (score.days == 0) return row;
  std::string extra;
  if (static_cast<Strategy>(strategy) != Strategy::plan) {
    extra = money_text(score.extra_cost);
    if (score.extra_cost_error) extra += " +- " + money_text(*score.extra_cost_error);
  }
  row.insert(row.end(),
             {money_text(score.cost.mean), money_text(score.cost.cvar),
              money_text(score.cost.worst), extra, std::to_string(score.days_breaking_limits)});
  return row;
}

std::string verdict_text(const CalibrationResult& result) {
  if (result.least) {
    const double share = result.least->reliability;
    return fmt::format(
        "market.radius_per_kwh = {} is the least radius found with a reliability of {} or more.\n"
        "It held in {:.0f} of {} (standard error {:.2f}).\n",
        result.least->radius_per_kwh, result.wanted_reliability, share * result.runs,
        counted(result.runs, "run"), std::sqrt(share * (1 - share) / result.runs));
  }
  const RadiusScore best = std::ranges::max(result.radii, {}, &RadiusScore::reliability);
  return fmt::format(
      "No radius tried, up to {}, reaches a reliability of {}. The best is {:g}, at radius {}.\n",
      result.radii.back().radius_per_kwh, result.wanted_reliability, best.reliability,
      best.radius_per_kwh);
}

}  // namespace

std::string study_text(const SweepResult& result) {
  std::vector<TextRow> rows(1);
  for (const Axis& axis : result.axes) rows[0].push_back(axis.key);
  rows[0].insert(rows[0].end(), {"Status", "Objective", "Bills", "Market mean", "Market CVaR"});
  for (int index = 0; index < std::min(count(result.points), kPointsShown); ++index) {
    const SweepPoint& point = result.points[index];
    TextRow& row = rows.emplace_back(point.values);
    row.push_back(point.plan.status);
    if (!point.plan.has_plan) continue;
    row.insert(row.end(),
               {money_text(point.plan.objective), money_text(point.plan.bills),
                money_text(point.plan.expected_market_cost), money_text(point.cvar_market_cost)});
  }
  const int hidden = count(result.points) - kPointsShown;
  return in_columns(rows, count(result.axes) + 1) +
         (hidden > 0 ? fmt::format("and {} more, in sweep.csv\n", hidden) : "");
}

std::string study_text(const BacktestResult& result) {
  std::vector<TextRow> rows{{"Cost a day", "Mean", "Worst " + percent(result.risk_tail),
                             "Worst day", "Above this plan", "Days past a limit"}};
  std::string breaks;
  for (int strategy = 0; strategy < kStrategies; ++strategy) {
    rows.push_back(strategy_row(result, strategy));
    const std::vector<RepeatedMessage>& limits = result.scores[strategy].broken_limits;
    if (limits.empty()) continue;
    const RepeatedMessage most = std::ranges::max(limits, {}, &RepeatedMessage::times);
    breaks += summary_line("Breaks", fmt::format("{}: {} ({} like it)", kStrategyLabels[strategy],
                                                 most.first, counted(most.times, "day")));
  }
  std::string text = in_columns(rows, 1) + '\n';
  text +=
      summary_line("Days", fmt::format("{} planned and {} failed, from {} to {}",
                                       count(result.days) - result.failed_days, result.failed_days,
                                       result.days.front().day, result.days.back().day));
  if (result.shortfall_rate) {
    text += summary_line(
        "Solar", fmt::format("{} of held-out samples fell short of the margin; {} is allowed",
                             percent(*result.shortfall_rate), percent(result.shortfall_risk)));
  }
  return text + breaks +
         summary_line("Left out",
                      "errors of load and sun, energy carried between days, and re-planning. "
                      "`sunflock simulate` has them.");
}

std::string study_text(const CalibrationResult& result) {
  std::vector<TextRow> rows{{"Radius", "Reliability", "Objective", "On held-out days"}};
  for (const RadiusScore& score : result.radii) {
    rows.push_back({fmt::format("{}", score.radius_per_kwh),
                    fmt::format("{:.3g}", score.reliability),
                    score.objective ? money_text(*score.objective) : "",
                    score.held_out_objective ? money_text(*score.held_out_objective) : ""});
  }
  return in_columns(rows, 1) + '\n' + verdict_text(result);
}

}  // namespace sunflock::internal
