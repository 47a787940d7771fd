#include "io/report/simulation_report.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/report/page_data.hpp"
#include "io/report/sampling.hpp"
#include "io/report/warnings_data.hpp"
#include "io/text/clock.hpp"

namespace sunflock::internal {
namespace {

// The settings that are shown in full share these.
constexpr int kMostDaysDrawn = 8000;
constexpr int kMostDaysInDetail = 1500;
constexpr int kMostSlotsInDetail = 366 * 288;

constexpr int kMostSettingsInFull = 24;
constexpr int kMostSettingsListed = 500;
constexpr int kMostHomesDrawn = 300;
constexpr int kMostPeriodsListed = 120;

void add_interval(PageData& data, std::string_view key,
                  const std::optional<ConfidenceInterval>& interval) {
  if (!interval) return;
  data.list(key, std::array{interval->low, interval->high},
            [&](double end) { data.number({}, end); });
}

void add_indices(PageData& data, std::string_view key, const std::vector<int>& indices) {
  data.list(key, indices, [&](int index) { data.integer({}, index); });
}

void add_broken_limits(PageData& data, const SimulatedSetting& setting, int strategy) {
  data.objects("limits", setting.totals[strategy].limits, [&](const LimitTotal& limit) {
    const std::vector<BrokenLimit>& broken =
        setting.days[limit.worst_day].strategies[strategy].broken;
    data.name("limit", limit.limit);
    data.integer("days", limit.days);
    data.integer("steps", limit.steps);
    data.text("example", std::ranges::find(broken, limit.limit, &BrokenLimit::limit)->worst);
  });
}

void add_compared_strategy(PageData& data, const SimulatedSetting& setting, int strategy) {
  const StrategyTotal& total = setting.totals[strategy];
  data.name("name", kComparedNames[strategy]);
  data.name("label", setting.label(strategy));
  data.number("cost", total.cost);
  data.number("gain", total.gain);
  data.number("gainPerHomeYear", total.gain_per_home_year);
  data.number("capture", total.capture);
  add_interval(data, "captureInterval", total.capture_interval);
  data.number("sunflockGain", total.sunflock_gain);
  add_interval(data, "sunflockGainInterval", total.sunflock_gain_interval);
  data.number("medianDayGain", total.median_day_gain);
  data.integer("losingDays", total.losing_days);
  add_indices(data, "bestDays", total.best_days);
  add_indices(data, "worstDays", total.worst_days);
  data.number("bestDaysShare", total.best_days_share);
  data.number("cycles", total.cycles);
  data.number("curtailedKwh", total.curtailed_kwh);
  data.number("daysBreakingLimits", total.days_breaking_limits);
  add_broken_limits(data, setting, strategy);

  // The page adds these up, and a packed series would not come to the total.
  data.list("gains", spread_indices(count(setting.days), count(setting.days)), [&](int day) {
    data.number({}, std::round(setting.gain_on(day, strategy) * 1e5) / 1e5);
  });
}

// The first slot's time, and that of each slot at which the clock changes.
void add_clock_marks(PageData& data, const SimulatedDay& day, int slot_minutes, const Zone& zone) {
  const auto start = [&](int slot) { return day.start + UnixSeconds{60} * slot_minutes * slot; };
  const auto offset = [&](int slot) { return zone.to_local(start(slot)) - start(slot); };
  std::vector<int> marked{0};
  for (int slot = 1; slot < count(day.load_kw); ++slot) {
    if (offset(slot) != offset(marked.back())) marked.push_back(slot);
  }
  data.objects("marks", marked, [&](int slot) {
    data.integer("slot", slot);
    data.name("stamp", zone.format(start(slot)));
  });
}

void add_day_series(PageData& data, const SimulatedDay& day) {
  data.series("price", day.price_per_kwh);
  if (day.steps > count(day.price_per_kwh)) data.series("topPrice", day.top_price_per_kwh);
  data.series("loadKw", day.load_kw);
  data.series("sunKw", day.sun_kw);
  data.list("gridKw", day.grid_kw, [&](const Series& kw) { data.series({}, kw); });
  data.list("storedKwh", day.stored_kwh, [&](const Series& kwh) { data.series({}, kwh); });
}

// Every day if there is room; else an even sample, with the days that the page names.
void add_day_details(PageData& data, const SimulatedSetting& setting, int sharers) {
  const int most = rows_within(kMostSlotsInDetail / sharers, count(setting.days.front().load_kw), 2,
                               kMostDaysInDetail / sharers);
  const std::vector<int> sample = spread_indices(count(setting.days), most);
  const StrategyTotal& total = setting.totals[kSunflock];
  std::set<int> shown(sample.begin(), sample.end());
  shown.insert(total.best_days.begin(), total.best_days.end());
  shown.insert(total.worst_days.begin(), total.worst_days.end());
  const Zone zone = Zone::named(setting.time_zone);
  data.objects("details", shown, [&](int day) {
    data.integer("index", day);
    add_clock_marks(data, setting.days[day], setting.slot_minutes, zone);
    add_day_series(data, setting.days[day]);
  });
}

// From the highest gain to the lowest, evenly thinned.
void add_ranked_homes(PageData& data, const SimulatedSetting& setting) {
  std::vector<double> gains;
  gains.reserve(setting.homes.size());
  for (const SimulatedHome& home : setting.homes)
    gains.push_back(setting.per_year(home.cost[kSelfConsumption] - home.cost[kSunflock]));
  const std::vector<int> ranked = highest_indices(gains, count(gains));
  data.integer("homeCount", count(gains));
  data.integer("losingHomes",
               std::ranges::count_if(gains, [](double gain) { return gain < -kLeastMoney; }));
  data.objects("homes", spread_indices(count(ranked), kMostHomesDrawn), [&](int rank) {
    const SimulatedHome& home = setting.homes[ranked[rank]];
    data.name("id", home.id);
    data.integer("rank", rank + 1);
    data.number("batteryKwh", home.battery_kwh);
    data.number("gainPerYear", gains[ranked[rank]]);
  });
}

void add_periods(PageData& data, const SimulatedSetting& setting) {
  data.integer("periodCount", count(setting.periods));
  const std::span<const SimulatedPeriod> listed =
      std::span(setting.periods).first(std::min(count(setting.periods), kMostPeriodsListed));
  data.objects("periods", listed, [&](const SimulatedPeriod& period) {
    data.integer("days", period.days);
    data.number("capture", period.capture[kSunflock]);
  });
}

void add_forecast_scores(PageData& data, const SimulatedSetting& setting) {
  data.objects("forecasts", setting.forecasts, [&](const ForecastErrors& sums) {
    data.name("quantity", sums.quantity);
    data.number("hoursAhead", setting.hours_ahead(sums));
    if (sums.samples == 0) return;
    data.number("error", sums.error / sums.samples);
    data.number("errorAsYesterday", sums.error_as_yesterday / sums.samples);
  });
}

void add_run(PageData& data, const SimulatedSetting& setting, int sharers) {
  data.integer("slotMinutes", setting.slot_minutes);
  data.number("stepMinutes", setting.days.front().step_seconds / 60.0);
  data.integer("delayIntervals", setting.delay_intervals);
  data.number("batteryKwh", setting.battery_kwh);
  data.number("trigger", setting.trigger_per_kwh);
  data.integer("triggersTried", count(setting.triggers_tried_per_kwh));
  data.objects("strategies", kShownOrder,
               [&](int strategy) { add_compared_strategy(data, setting, strategy); });
  add_periods(data, setting);
  add_day_details(data, setting, sharers);
  add_ranked_homes(data, setting);
  add_forecast_scores(data, setting);
}

}  // namespace

std::string simulation_report(const SimulationResult& result) {
  const std::vector<SimulatedDay>& days = result.settings.front().days;
  PageData data;
  data.text("kind", "simulation");
  data.number("confidence", kConfidence);
  data.list("keys", result.axes, [&](const Axis& axis) { data.name({}, axis.key); });
  data.list("days", days, [&](const SimulatedDay& day) { data.name({}, day.date); });
  add_warnings(data, result.warnings);

  // Where there is no room for all, the settings that gain most are kept.
  std::vector<double> gains;
  gains.reserve(result.settings.size());
  for (const SimulatedSetting& setting : result.settings)
    gains.push_back(setting.totals[kSunflock].gain);
  const std::vector<int> best = highest_indices(gains, kMostSettingsListed);
  const int in_full =
      std::min(count(best), rows_within(kMostDaysDrawn, count(days), 1, kMostSettingsInFull));
  const std::set<int> shown_in_full(best.begin(), best.begin() + in_full);
  data.integer("settingCount", count(gains));
  data.number("leastGain", std::ranges::min(gains));
  data.objects("settings", std::set(best.begin(), best.end()), [&](int index) {
    const SimulatedSetting& setting = result.settings[index];
    const StrategyTotal& total = setting.totals[kSunflock];
    data.names("values", setting.values);
    data.number("gain", total.gain);
    data.number("gainOverTrigger", setting.totals[kBestTrigger].sunflock_gain);
    data.number("capture", total.capture);
    add_interval(data, "captureInterval", total.capture_interval);
    data.number("daysBreakingLimits", total.days_breaking_limits);
    if (shown_in_full.contains(index)) data.object("run", [&] { add_run(data, setting, in_full); });
  });
  return std::move(data).finish();
}

}  // namespace sunflock::internal
