// What the studies are asked and what they find. A result holds no timings, so the same input gives
// the same one. Costs are in the currency of the case, and positive when paid.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

// What a study keeps of one plan. The figures are those of summary.json, and unset without a plan.
struct PlanRecord {
  // A plan's status, or: "alone" for homes that no one coordinates, "bad_input", "error".
  std::string status;
  std::string cause;  // Why it failed; empty if it did not.
  bool has_plan = false;
  double objective = 0;
  double bills = 0;
  double wear_cost = 0;
  double market_cost = 0;
  double expected_market_cost = 0;
  std::optional<double> gap;
  bool bound_is_global = false;
  int rounds = 0;
  // With envelopes: the width of a home's range, over the homes and the open slots.
  std::optional<double> mean_envelope_kw;
  std::optional<double> narrowest_envelope_kw;
  std::vector<std::string> broken_limits;  // A sentence for each kind of limit.
  Series port_kw;

  bool succeeded() const { return status == "optimal" || status == "feasible"; }
};

// Messages that differ only in their numbers, such as one warning on many days.
struct RepeatedMessage {
  std::string first;  // The first of them.
  int times = 0;
};

// One --vary.
struct Axis {
  std::string key;
  std::vector<std::string> values;  // As typed; they need not be numbers.
};

struct SweepPoint {
  std::vector<std::string> values;  // One for each axis.
  PlanRecord plan;
  double cvar_market_cost = 0;   // Money, over the days of history, at the point's risk_tail.
  double worst_market_cost = 0;  // On the worst of those days.
  double gain = 0;               // Over planning alone.
  double solar_margin = 0;
  double min_voltage_pu = 0;
  double max_voltage_pu = 0;
  double losses_kwh = 0;
  std::optional<double> max_loading;    // Of the rated branches, as a fraction.
  std::optional<double> deviation_kwh;  // Of a re-plan, from the bid made.
  std::optional<double> deviation_cost;
  std::vector<std::string> times;  // Each slot's start.
  Series mean_price_per_kwh;
  std::vector<std::string> warnings;
};

struct SweepResult {
  std::vector<Axis> axes;
  std::vector<SweepPoint> points;  // The last axis varies fastest.
  std::vector<std::string> warnings;
};

struct BacktestSettings {
  std::string from;  // The first and the last day, on the case's clock.
  std::string to;
  std::string bid_time = "12:30";  // On the day before: nothing later is known to a plan.
  std::uint64_t seed = 1;          // For the split of the solar samples.
};

// The case's own plan, and the four baselines.
enum class Strategy : std::uint8_t { plan, alone, mean_price, radius_0, foresight };
inline constexpr int kStrategies = 5;
inline constexpr std::array<std::string_view, kStrategies> kStrategyNames{
    "plan", "alone", "mean_price", "radius_0", "perfect_foresight"};
inline constexpr std::array<std::string_view, kStrategies> kStrategyLabels{
    "This plan", "Homes alone", "Mean price", "Radius 0", "Perfect foresight"};

struct SettledPlan {
  PlanRecord plan;
  double real_market_cost = 0;  // The port's energy at the day's real prices.

  double cost() const { return plan.bills + plan.wear_cost + real_market_cost; }
};

// The margin against solar samples that had no part in it.
struct SolarCheck {
  std::string held_out = "none";  // "later" samples, a seeded "split", or "none".
  double margin = 0;
  int samples = 0;
  int shortfalls = 0;  // Samples that fell short by more than the margin.
};

struct BacktestDay {
  std::string day;                                // 2019-01-15
  std::array<SettledPlan, kStrategies> outcomes;  // In the order of Strategy.
  std::vector<std::string> times;                 // Each slot's start.
  Series real_price_per_kwh;
  SolarCheck solar;
  std::vector<std::string> warnings;

  const SettledPlan& of(Strategy strategy) const { return outcomes[static_cast<int>(strategy)]; }
  const PlanRecord& plan() const { return of(Strategy::plan).plan; }
  bool failed() const { return !plan().succeeded(); }
};

struct CostStatistics {
  double mean = 0;
  double cvar = 0;  // The mean of the worst risk_tail of the days.
  double worst = 0;
  std::string worst_day;
};

// One strategy over the days that did not fail.
struct StrategyScore {
  int days = 0;           // Those on which it had a plan. With none, the rest is unset.
  CostStatistics cost;    // Bills, wear and the real market cost.
  CostStatistics market;  // The real market cost alone.
  double extra_cost = 0;  // The mean of its cost less that of the case's plan on the same day.
  std::optional<double> extra_cost_error;  // The standard error of that mean.
  int days_breaking_limits = 0;
  std::vector<RepeatedMessage> broken_limits;
};

struct BacktestResult {
  std::string bid_time;  // 12:30
  std::uint64_t seed = 0;
  double risk_tail = 0;
  double shortfall_risk = 0;
  std::vector<BacktestDay> days;  // In order, those that failed too.
  int failed_days = 0;
  std::array<StrategyScore, kStrategies> scores;  // In the order of Strategy.
  std::optional<double> shortfall_rate;           // The mean over days of shortfalls / samples.
  std::vector<std::string> warnings;
};

inline constexpr int kMostRuns = 100'000;

struct CalibrationSettings {
  double reliability = 0.9;
  int runs = 100;
  std::optional<int> sample_days;  // Drawn in each run. Default: as many as the history has.
  std::uint64_t seed = 1;
  std::vector<double> radii_per_kwh;  // Try just these, in place of a search.
};

// One resampled history, planned at one radius.
struct CalibrationTrial {
  int run = 0;
  double radius_per_kwh = 0;
  PlanRecord plan;                  // Without its port_kw.
  double held_out_market_cost = 0;  // mean + risk_weight * CVaR on the days that were not drawn.
  bool holds = false;               // The plan succeeded, and that is at most its market cost.
};

struct RadiusScore {
  double radius_per_kwh = 0;
  double reliability = 0;
  int failed_runs = 0;  // Without a plan within the limits. They count as unreliable.
  // Means over the other runs.
  std::optional<double> objective;
  std::optional<double> held_out_objective;  // With the held-out market cost.
};

struct CalibrationResult {
  double wanted_reliability = 0;
  int runs = 0;
  int sample_days = 0;
  int history_days = 0;
  std::uint64_t seed = 0;
  std::vector<CalibrationTrial> trials;  // By radius, then by run.
  std::vector<RadiusScore> radii;        // Rising.
  std::optional<RadiusScore> least;      // The first of those that reaches the wanted reliability.
  std::vector<std::string> warnings;
};

}  // namespace sunflock::internal
