#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/plan/summary_text.hpp"
#include "io/study/study_files.hpp"
#include "io/study/text_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSettingsShown = 40;

std::string whole_percent(const std::optional<double>& share) {
  return share ? fmt::format("{}%", std::llround(100 * *share)) : "";
}

std::string interval_text(const std::optional<ConfidenceInterval>& interval) {
  return interval ? whole_percent(interval->low) + " to " + whole_percent(interval->high) : "";
}

std::string interval_heading() { return whole_percent(kConfidence) + " interval"; }

std::string strategies_text(const SimulatedSetting& setting) {
  std::vector<TextRow> rows{
      {"Strategy", "Cost", "Gain", "Capture", interval_heading(), "Days past a limit"}};
  for (const int strategy : kShownOrder) {
    const StrategyTotal& total = setting.totals[strategy];
    rows.push_back({setting.label(strategy), money_text(total.cost), money_text(total.gain),
                    whole_percent(total.capture), interval_text(total.capture_interval),
                    total.days_breaking_limits ? std::to_string(*total.days_breaking_limits) : ""});
  }
  return in_columns(rows, 1);
}

std::string settings_text(const SimulationResult& result) {
  std::vector<TextRow> rows(1);
  for (const Axis& axis : result.axes) rows[0].push_back(axis.key);
  rows[0].insert(rows[0].end(), {"Cost", "Gain", "Over the trigger", "Capture", interval_heading(),
                                 "Days past a limit"});
  for (int index = 0; index < std::min(count(result.settings), kSettingsShown); ++index) {
    const SimulatedSetting& setting = result.settings[index];
    const StrategyTotal& total = setting.totals[kSunflock];
    TextRow& row = rows.emplace_back(setting.values);
    row.insert(row.end(), {money_text(total.cost), money_text(total.gain),
                           money_text(setting.totals[kBestTrigger].sunflock_gain),
                           whole_percent(total.capture), interval_text(total.capture_interval),
                           std::to_string(total.days_breaking_limits.value_or(0))});
  }
  const int hidden = count(result.settings) - kSettingsShown;
  return in_columns(rows, count(result.axes)) +
         (hidden > 0 ? fmt::format("and {} more, in strategies.csv\n", hidden) : "");
}

std::string period_line(const SimulatedSetting& setting) {
  const std::size_t periods = setting.periods.size();
  return summary_line("Period",
                      fmt::format("{} from {} to {}{}", counted(setting.days.size(), "day"),
                                  setting.days.front().date, setting.days.back().date,
                                  periods > 1 ? fmt::format(", in {} periods", periods) : ""));
}

std::string gain_lines(const SimulatedSetting& setting) {
  const StrategyTotal& total = setting.totals[kSunflock];
  const int worst = total.worst_days.front();
  std::string text = summary_line(
      "Gain", fmt::format("{} a home and year over self-consumption, scaled from these days",
                          money_text(total.gain_per_home_year)));
  text += summary_line("Days", fmt::format("median gain {}; worst {} on {}; {} with a loss",
                                           money_text(total.median_day_gain),
                                           money_text(setting.gain_on(worst, kSunflock)),
                                           setting.days[worst].date, total.losing_days));
  if (!total.best_days_share) return text;
  return text + summary_line("Best days", fmt::format("three gave {} of the gain",
                                                      whole_percent(total.best_days_share)));
}

std::string fleet_line(const SimulatedSetting& setting) {
  const StrategyTotal& total = setting.totals[kSunflock];
  const std::string cycles =
      total.cycles ? fmt::format("{:.2f} cycles a day; ", *total.cycles / count(setting.days)) : "";
  return summary_line("Fleet", fmt::format("{}; {}{:.0f} kWh of solar curtailed",
                                           counted(setting.homes.size(), "home"), cycles,
                                           std::max(total.curtailed_kwh.value_or(0), 0.0)));
}

// Over all the times ahead.
std::string forecasts_line(const SimulatedSetting& setting) {
  std::vector<std::string> parts;
  for (const auto& [quantity, word] : {std::pair{"price_per_kwh", "price"},
                                       std::pair{"load_kw", "load"}, std::pair{"pv_kw", "sun"}}) {
    double error = 0;
    double as_yesterday = 0;
    for (const ForecastErrors& sums : setting.forecasts) {
      if (sums.quantity != quantity) continue;
      error += sums.error;
      as_yesterday += sums.error_as_yesterday;
    }
    if (as_yesterday > 0) parts.push_back(word + (' ' + whole_percent(error / as_yesterday)));
  }
  if (parts.empty()) return {};
  return summary_line("Forecasts", fmt::format("{} of the error of \"the same as yesterday\"",
                                               fmt::join(parts, ", ")));
}

std::string broken_limit_lines(const SimulatedSetting& setting) {
  std::string text;
  for (const int strategy : kShownOrder) {
    std::vector<std::string> parts;
    for (const LimitTotal& limit : setting.totals[strategy].limits)
      parts.push_back(fmt::format("{} in {}", limit.limit, counted(limit.steps, "step")));
    if (parts.empty()) continue;
    text += summary_line("Breaks",
                         fmt::format("{}: {}", setting.label(strategy), fmt::join(parts, ", ")));
  }
  return text;
}

}  // namespace

std::string study_text(const SimulationResult& result) {
  const SimulatedSetting& first = result.settings.front();
  if (!result.axes.empty()) return settings_text(result) + '\n' + period_line(first);
  return strategies_text(first) + '\n' + period_line(first) + gain_lines(first) +
         fleet_line(first) + forecasts_line(first) + broken_limit_lines(first);
}

}  // namespace sunflock::internal
