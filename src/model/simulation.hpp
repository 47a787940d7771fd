// What `simulate` is asked and what it finds. A cost is positive when paid. A gain is
// self-consumption's cost less a strategy's, unless it names another baseline.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/simulated_day.hpp"
#include "model/study.hpp"

namespace sunflock::internal {

// The first and the last day, on the case's clock.
struct Period {
  std::string from;
  std::string to;
};

struct SimulationSettings {
  std::vector<Period> periods;     // Each starts from the case's own stored energy.
  std::optional<int> period_days;  // Cuts them into periods of so many days.
  std::vector<Axis> axes;
  bool steps = false;
  std::uint64_t seed = 1;  // Of the bootstrap.
};

// Of the triggers, a result keeps only the best in hindsight.
inline constexpr int kBestTrigger = kFirstTrigger;
inline constexpr int kComparedStrategies = kBestTrigger + 1;

template <class Value>
using ByStrategy = std::array<Value, kComparedStrategies>;  // In the order of RunStrategy.

inline constexpr ByStrategy<std::string_view> kComparedNames{
    "sunflock", "daily_plan", "self_consumption", "no_battery", "perfect_foresight", "trigger"};
inline constexpr ByStrategy<int> kShownOrder{kSunflock,        kDailyPlan, kBestTrigger,
                                             kSelfConsumption, kNoBattery, kPerfectForesight};

inline constexpr double kConfidence = 0.9;  // Of every interval.
inline constexpr double kDaysInYear = 365.25;
inline constexpr double kLeastMoney = 1e-6;  // Less is rounding.

struct ConfidenceInterval {
  double low = 0;
  double high = 0;
};

// One kind of limit, over all the days.
struct LimitTotal {
  std::string limit;
  int days = 0;
  int steps = 0;
  int worst_day = 0;  // The one with the most steps, as an index of the days.
};

struct StrategyTotal {
  double cost = 0;
  double gain = 0;
  double gain_per_home_year = 0;  // Scaled from the days that were run.
  std::optional<double> capture;  // None where perfect foresight gains nothing.
  std::optional<ConfidenceInterval> capture_interval;
  double sunflock_gain = 0;  // This strategy's cost less sunflock's.
  std::optional<ConfidenceInterval> sunflock_gain_interval;

  double median_day_gain = 0;
  int losing_days = 0;
  std::vector<int> best_days;             // Up to three indices of the days, the best first.
  std::vector<int> worst_days;            // The worst first.
  std::optional<double> best_days_share;  // Of the gain, if there is one.

  // Perfect foresight has none of these.
  std::optional<double> cycles;  // The energy taken from store, over the batteries' capacity.
  std::optional<double> curtailed_kwh;
  std::optional<int> days_breaking_limits;
  std::vector<LimitTotal> limits;
};

struct SimulatedHome {
  std::string id;
  double battery_kwh = 0;
  ByStrategy<double> cost{};
};

struct SimulatedPeriod {
  Period dates;
  int days = 0;
  ByStrategy<double> cost{};
  ByStrategy<std::optional<double>> capture;
};

// All the periods together, at one point of the grid of settings.
struct SimulatedSetting {
  std::vector<std::string> values;  // One for each axis.
  std::string time_zone;
  int slot_minutes = 0;
  int delay_intervals = 0;
  double battery_kwh = 0;  // Of the whole fleet.
  double trigger_per_kwh = 0;
  std::vector<double> triggers_tried_per_kwh;
  ByStrategy<StrategyTotal> totals;
  std::vector<SimulatedDay> days;
  std::vector<SimulatedPeriod> periods;
  std::vector<SimulatedHome> homes;
  std::vector<ForecastErrors> forecasts;

  std::string label(int strategy) const;  // For a person to read.

  double gain_on(int day, int strategy) const {
    return days[day].strategies[kSelfConsumption].cost - days[day].strategies[strategy].cost;
  }
  double per_year(double amount) const { return amount * kDaysInYear / count(days); }
  double hours_ahead(const ForecastErrors& sums) const {
    return sums.slots_ahead * slot_minutes / 60.0;
  }
};

struct SimulationResult {
  std::vector<Axis> axes;
  std::uint64_t seed = 0;
  std::vector<SimulatedSetting> settings;  // The last axis varies fastest.
  std::vector<std::string> warnings;
};

}  // namespace sunflock::internal
