#include "workflows/studies/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/market/market_cost.hpp"
#include "io/text/number.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/attempt.hpp"
#include "workflows/studies/draws.hpp"
#include "workflows/studies/scores.hpp"
#include "workflows/studies/task_text.hpp"

namespace sunflock::internal {
namespace {

constexpr double kRadiusPrecision = 1.05;   // The search ends when its bracket's ratio is this.
constexpr double kFirstRadiusShare = 0.01;  // Of the mean size of a price.
constexpr double kCostRounding = 1e-9;

double to_two_digits(double value) {
  return parse_plain_number(fmt::format("{:.1e}", value)).value_or(value);
}

// The least of 1, 2 and 5 times a power of ten that is above the value.
double next_round_number(double value) {
  const double decade = std::pow(10.0, std::floor(std::log10(value)));
  for (const double step : {2.0, 5.0, 10.0}) {
    if (const double rounded = to_two_digits(step * decade); rounded > value) return rounded;
  }
  return to_two_digits(20 * decade);  // The logarithm of a power of ten was rounded down.
}

double first_radius(const Market& market) {
  double sum = 0;
  for (const double price : market.prices_per_kwh.values()) sum += std::abs(price);
  const double size = sum > 0 ? sum / count(market.prices_per_kwh.values()) : 1;
  return next_round_number(kFirstRadiusShare * size);
}

Market market_of_days(const Market& market, std::span<const int> days) {
  Market part = market;
  part.prices_per_kwh = Matrix(count(days), market.prices_per_kwh.columns());
  part.days.clear();
  for (int row = 0; row < count(days); ++row) {
    std::ranges::copy(market.prices_per_kwh.row(days[row]), part.prices_per_kwh.row(row).begin());
    part.days.push_back(market.days[days[row]]);
  }
  return part;
}

struct Resample {
  std::vector<int> drawn;
  std::vector<int> held_out;
};

Resample resample(int history_days, int sample_days, Draws draws) {
  Resample days;
  while (days.held_out.empty()) {
    days.drawn.resize(sample_days);
    for (int& day : days.drawn) day = draws.below(history_days);
    std::ranges::sort(days.drawn);
    for (int day = 0; day < history_days; ++day) {
      if (!std::ranges::binary_search(days.drawn, day)) days.held_out.push_back(day);
    }
  }
  return days;
}

void check_calibration(const CalibrationSettings& settings, int history_days, int sample_days) {
  if (!(settings.reliability > 0 && settings.reliability <= 1)) {
    throw InputError(fmt::format("--reliability is {}: it must be above 0 and at most 1, as in 0.9",
                                 settings.reliability));
  }
  if (settings.runs < 1 || settings.runs > kMostRuns) {
    throw InputError(
        fmt::format("--runs is {}: it must be from 1 to {}", settings.runs, kMostRuns));
  }
  if (history_days < 2) {
    throw InputError("market.history gives one day: it takes two or more to hold some out");
  }
  if (sample_days < 1 || sample_days > history_days) {
    throw InputError(fmt::format("--sample-days is {}: it must be from 1 to the history's {} days",
                                 sample_days, history_days));
  }
  for (const double radius : settings.radii_per_kwh) {
    if (radius >= 0 && std::isfinite(radius)) continue;
    throw InputError(fmt::format("--radii has {}: a radius must be 0 or more", radius));
  }
}

}  // namespace

std::optional<double> next_radius(std::span<const RadiusScore> scores, double wanted, double first,
                                  double last) {
  if (scores.empty()) return 0;
  const auto reached = std::ranges::find_if(
      scores, [&](const RadiusScore& score) { return score.reliability >= wanted; });
  if (reached == scores.end()) {
    const double largest = scores.back().radius_per_kwh;
    const bool no_run_planned = !scores.back().objective;
    if (largest >= last || no_run_planned) return std::nullopt;
    return std::min(largest > 0 ? next_round_number(largest) : first, last);
  }
  if (reached == scores.begin()) return std::nullopt;

  const double low = std::prev(reached)->radius_per_kwh;
  const double high = reached->radius_per_kwh;
  if (high <= kRadiusPrecision * low || high < first / 100) return std::nullopt;
  const double middle = to_two_digits(low > 0 ? std::sqrt(low * high) : high / 10);
  return middle > low && middle < high ? std::optional(middle) : std::nullopt;
}

Calibration::Calibration(const CaseSource& source, CalibrationSettings settings)
    : Study(source),
      settings_(std::move(settings)),
      problem_(reader().read()),
      sample_days_(settings_.sample_days.value_or(problem_.market.prices_per_kwh.rows())) {
  check_calibration(settings_, problem_.market.prices_per_kwh.rows(), sample_days_);
  const std::set<double> radii(settings_.radii_per_kwh.begin(), settings_.radii_per_kwh.end());
  settings_.radii_per_kwh.assign(radii.begin(), radii.end());
  stage_radii_ = radii.empty() ? std::vector{0.0} : settings_.radii_per_kwh;
}

Fingerprint Calibration::check() const {
  check_feeder(problem_);
  // The runs, the radii and the wanted reliability only choose among the tasks, so they may change.
  return fingerprint({"calibrate", fmt::format("--sample-days {}", sample_days_),
                      fmt::format("--seed {}", settings_.seed)});
}

std::vector<std::string> Calibration::tasks() const {
  std::vector<std::string> names(stage_radii_.empty() ? 0 : settings_.runs);
  for (int run = 0; run < count(names); ++run) {
    names[run] = fmt::format("run {} at {}", run + 1, fmt::join(stage_radii_, ","));
  }
  return names;
}

std::string Calibration::run_task(int task, const StopCheck& check_stop) const {
  return run_at(stage_radii_, task, check_stop);
}

std::string Calibration::run_at(std::span<const double> radii, int task,
                                const StopCheck& check_stop) const {
  const Resample days =
      resample(problem_.market.prices_per_kwh.rows(), sample_days_, Draws(settings_.seed, task));
  Market held_out = market_of_days(problem_.market, days.held_out);
  held_out.radius_per_kwh = 0;  // Its market cost is then the plain mean + risk_weight * CVaR.
  Case problem = problem_;
  problem.market = market_of_days(problem_.market, days.drawn);

  CalibrationRun run;
  Planner planner;
  Attempt last;
  for (const double radius : radii) {
    problem.market.radius_per_kwh = radius;
    last = attempt_plan(planner, problem, false, check_stop);
    CalibrationTrial trial{.run = task + 1, .radius_per_kwh = radius, .plan = last.record};
    const Series port_kw = std::exchange(trial.plan.port_kw, {});
    if (trial.plan.succeeded()) {
      const double promise = trial.plan.market_cost;
      trial.held_out_market_cost = market_cost(held_out, port_kw, problem.horizon.slot_hours());
      trial.holds = trial.held_out_market_cost <= promise + kCostRounding * std::abs(promise);
    }
    run.trials.push_back(std::move(trial));
  }
  run.warnings = last.plan.summary.warnings;
  return encode_task(run);
}

void Calibration::advance(std::span<const std::string> results) {
  check_result_count(count(results), settings_.runs);
  const bool is_first_stage = trials_.empty();
  for (const std::string& result : results) {
    const auto run = decode_task<CalibrationRun>(result);
    trials_.insert(trials_.end(), run.trials.begin(), run.trials.end());
    if (is_first_stage) warnings_.add_task(run.warnings);
  }
  std::ranges::stable_sort(trials_, {}, &CalibrationTrial::radius_per_kwh);

  stage_radii_.clear();
  if (!settings_.radii_per_kwh.empty()) return;
  // At the last radius every price of every day can move to the floor or the cap.
  const Market& market = problem_.market;
  const double last = problem_.horizon.slots * (market.cap_per_kwh - market.floor_per_kwh);
  const auto radius = next_radius(scores(), settings_.reliability, first_radius(market), last);
  if (radius) stage_radii_ = {*radius};
}

std::vector<RadiusScore> Calibration::scores() const {
  std::vector<RadiusScore> scores;
  for (int first = 0; first < count(trials_); first += settings_.runs) {
    scores.push_back(score_radius(std::span(trials_).subspan(first, settings_.runs)));
  }
  return scores;
}

CalibrationResult Calibration::assemble() const {
  CalibrationResult result{.wanted_reliability = settings_.reliability,
                           .runs = settings_.runs,
                           .sample_days = sample_days_,
                           .history_days = problem_.market.prices_per_kwh.rows(),
                           .seed = settings_.seed,
                           .trials = trials_,
                           .radii = scores(),
                           .warnings = warnings_.lines("run")};
  const auto least = std::ranges::find_if(result.radii, [&](const RadiusScore& score) {
    return score.reliability >= settings_.reliability;
  });
  if (least != result.radii.end()) result.least = *least;

  const auto failed = [](const CalibrationTrial& trial) { return !trial.plan.succeeded(); };
  if (const auto first = std::ranges::find_if(trials_, failed); first != trials_.end()) {
    result.warnings.push_back(
        fmt::format("{} of {} plans failed, and count as unreliable. Run {} at radius {} is {}: {}",
                    std::ranges::count_if(trials_, failed), count(trials_), first->run,
                    first->radius_per_kwh, first->plan.status, first->plan.cause));
  }
  return result;
}

}  // namespace sunflock::internal
