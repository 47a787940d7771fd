#include "io/study/study_files.hpp"
#include "io/study/summary_json.hpp"

namespace sunflock::internal {
namespace {

Json interval_json(const std::optional<ConfidenceInterval>& interval) {
  return interval ? Json::array({interval->low, interval->high}) : Json();
}

Json days_json(const SimulatedSetting& setting, int strategy, const std::vector<int>& days) {
  Json list = Json::array();
  for (const int day : days)
    list.push_back({{"day", setting.days[day].date}, {"gain", setting.gain_on(day, strategy)}});
  return list;
}

Json total_json(const SimulatedSetting& setting, int strategy) {
  const StrategyTotal& total = setting.totals[strategy];
  Json object;
  if (strategy == kBestTrigger) object["trigger_per_kwh"] = setting.trigger_per_kwh;
  object["cost"] = total.cost;
  object["gain"] = total.gain;
  object["gain_per_home_year"] = total.gain_per_home_year;
  object["capture"] = or_null(total.capture);
  object["capture_interval"] = interval_json(total.capture_interval);
  object["sunflock_gain"] = total.sunflock_gain;
  object["sunflock_gain_interval"] = interval_json(total.sunflock_gain_interval);
  object["median_day_gain"] = total.median_day_gain;
  object["losing_days"] = total.losing_days;
  object["worst_days"] = days_json(setting, strategy, total.worst_days);
  object["best_days"] = days_json(setting, strategy, total.best_days);
  object["best_three_days_share"] = or_null(total.best_days_share);
  if (!total.days_breaking_limits) return object;
  object["cycles"] = or_null(total.cycles);
  object["curtailed_kwh"] = or_null(total.curtailed_kwh);
  object["days_breaking_limits"] = *total.days_breaking_limits;
  Json& limits = object["broken_limits"] = Json::array();
  for (const LimitTotal& limit : total.limits)
    limits.push_back({{"limit", limit.limit}, {"days", limit.days}, {"steps", limit.steps}});
  return object;
}

void add_setting(Json& object, const SimulatedSetting& setting) {
  object["homes"] = setting.homes.size();
  object["battery_kwh"] = setting.battery_kwh;
  object["delay_intervals"] = setting.delay_intervals;
  for (const int strategy : kShownOrder)
    object["strategies"][std::string(kComparedNames[strategy])] = total_json(setting, strategy);
}

}  // namespace

std::string study_json(const SimulationResult& result) {
  const SimulatedSetting& first = result.settings.front();
  Json root = start_summary("simulate");
  root["from"] = first.days.front().date;
  root["to"] = first.days.back().date;
  root["days"] = first.days.size();
  for (const SimulatedPeriod& period : first.periods)
    root["periods"].push_back({{"from", period.dates.from}, {"to", period.dates.to}});
  root["seed"] = result.seed;
  root["confidence"] = kConfidence;
  if (result.axes.empty()) {
    add_setting(root, first);
    return finish_summary(root, result.warnings);
  }
  for (const Axis& axis : result.axes) root["vary"][axis.key] = axis.values;
  for (const SimulatedSetting& setting : result.settings) {
    Json object;
    for (int axis = 0; axis < count(result.axes); ++axis)
      object["set"][result.axes[axis].key] = setting.values[axis];
    add_setting(object, setting);
    root["points"].push_back(std::move(object));
  }
  return finish_summary(root, result.warnings);
}

}  // namespace sunflock::internal
