#include "workflows/simulate/study/pooling.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/words.hpp"
#include "workflows/studies/tally.hpp"

namespace sunflock::internal {
namespace {

int cheapest_trigger(std::span<const RunState> periods, int triggers) {
  std::vector<double> costs(triggers);
  for (const RunState& period : periods) {
    for (const SimulatedDay& day : period.days) {
      for (int trigger = 0; trigger < triggers; ++trigger)
        costs[trigger] += day.strategies[kFirstTrigger + trigger].cost;
    }
  }
  return static_cast<int>(std::ranges::min_element(costs) - costs.begin());
}

void add_forecast_errors(std::vector<ForecastErrors>& sums, std::span<const ForecastErrors> more) {
  if (sums.empty()) return sums.assign(more.begin(), more.end());
  for (int index = 0; index < count(sums); ++index) {
    sums[index].error += more[index].error;
    sums[index].error_as_yesterday += more[index].error_as_yesterday;
    sums[index].samples += more[index].samples;
  }
}

}  // namespace

SimulatedSetting pooled_periods(const LiveCase& day, std::span<RunState> periods) {
  const std::vector<double>& triggers = day.simulate.triggers_per_kwh;
  const int trigger = cheapest_trigger(periods, count(triggers));
  const auto keep_best_trigger = [&](auto& by_strategy) {
    std::swap(by_strategy[kBestTrigger], by_strategy[kFirstTrigger + trigger]);
    by_strategy.resize(kComparedStrategies);
  };

  SimulatedSetting setting{.time_zone = day.problem.horizon.time_zone,
                           .slot_minutes = day.problem.horizon.slot_minutes,
                           .delay_intervals = day.simulate.delay_intervals,
                           .trigger_per_kwh = triggers[trigger],
                           .triggers_tried_per_kwh = triggers};
  for (const Home& home : day.problem.homes.list) {
    setting.homes.push_back({home.id, home.battery.capacity_kwh});
    setting.battery_kwh += home.battery.capacity_kwh;
  }
  for (RunState& period : periods) {
    setting.periods.push_back(
        {{period.days.front().date, period.days.back().date}, count(period.days)});
    for (SimulatedDay& simulated : period.days) {
      keep_best_trigger(simulated.strategies);
      setting.days.push_back(std::move(simulated));
    }
    for (int home = 0; home < count(setting.homes); ++home) {
      std::vector<double>& costs = period.homes.at(home).cost;
      keep_best_trigger(costs);
      for (int strategy = 0; strategy < kComparedStrategies; ++strategy)
        setting.homes[home].cost[strategy] += costs[strategy];
    }
    add_forecast_errors(setting.forecasts, period.forecasts);
  }
  return setting;
}

std::vector<std::string> warnings_of_periods(std::span<const RunState> periods) {
  Tallies of_reading;
  RunState sum;
  for (const RunState& period : periods) {
    of_reading.add_task(period.warnings);
    sum.missing_prices += period.missing_prices;
    sum.missing_readings += period.missing_readings;
    sum.days_without_plan += period.days_without_plan;
    if (sum.why_no_plan.empty()) sum.why_no_plan = period.why_no_plan;
  }
  std::vector<std::string> warnings =
      periods.size() == 1 ? periods.front().warnings : of_reading.lines("period");
  if (sum.missing_prices > 0) {
    warnings.push_back(fmt::format(
        "market.history has no price for {}, so the price before was used: that money is made up",
        counted(static_cast<std::size_t>(sum.missing_prices), "step")));
  }
  if (sum.missing_readings > 0) {
    warnings.push_back(fmt::format(
        "the homes' histories lack {} of load or sun, which were made up from earlier days",
        counted(static_cast<std::size_t>(sum.missing_readings), "step")));
  }
  if (sum.days_without_plan > 0) {
    warnings.push_back(fmt::format(
        "the baseline daily_plan had no plan on {}, and self-consumed. On the first: {}",
        counted(sum.days_without_plan, "day"), sum.why_no_plan));
  }
  return warnings;
}

}  // namespace sunflock::internal
