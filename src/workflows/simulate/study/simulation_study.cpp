#include "workflows/simulate/study/simulation_study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/study/step_rows.hpp"
#include "io/text/words.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"
#include "workflows/dispatch/ask_caller.hpp"
#include "workflows/simulate/study/pooling.hpp"
#include "workflows/simulate/study/state_codec.hpp"
#include "workflows/simulate/study/totals.hpp"
#include "workflows/studies/attempt.hpp"
#include "workflows/studies/tally.hpp"
#include "workflows/studies/task_text.hpp"

namespace sunflock::internal {
namespace {

constexpr int kLeastTellingDays = 28;

int parse_day(std::string_view option, std::string_view text) {
  const std::optional<Stamp> stamp = parse_stamp(text);
  if (stamp && !stamp->has_clock) return day_of(stamp->local);
  throw InputError(
      fmt::format("{} is {}: it must be a date such as 2019-01-31", option, in_quotes(text)));
}

void warn_if_short(int days, std::vector<std::string>& warnings) {
  if (days >= kLeastTellingDays) return;
  warnings.push_back(fmt::format(
      "a run of {} says little: a few days of high prices give much of a year's gain, and the "
      "energy left in the batteries at the end counts for nothing{}",
      counted(days, "day"),
      days < kLeastDaysForInterval
          ? fmt::format(". An interval needs {} days", kLeastDaysForInterval)
          : ""));
}

}  // namespace

std::vector<SimulationStudy::Days> SimulationStudy::periods_of(const SimulationSettings& settings) {
  if (settings.periods.empty()) throw InputError("a simulation needs a first and a last day");
  const int length = settings.period_days.value_or(limits::kHistoryDays);
  if (length < 1)
    throw InputError(fmt::format("--period-days is {}: it must be 1 or more", length));

  std::vector<Days> periods;
  for (const Period& period : settings.periods) {
    const Days whole{parse_day("--from", period.from), parse_day("--to", period.to)};
    if (whole.last < whole.first || whole.last - whole.first >= limits::kHistoryDays) {
      throw InputError(
          fmt::format("--from {} --to {}: a simulation runs forwards, over 1 to {} days",
                      period.from, period.to, limits::kHistoryDays));
    }
    for (int first = whole.first; first <= whole.last; first = periods.back().last + 1)
      periods.push_back({first, first + std::min(length - 1, whole.last - first)});
  }
  std::ranges::sort(periods, {}, &Days::first);
  for (int index = 1; index < count(periods); ++index) {
    if (periods[index].first > periods[index - 1].last) continue;
    throw InputError(fmt::format("two periods both hold {}, which would be counted twice",
                                 format_day(periods[index].first)));
  }
  return periods;
}

SimulationStudy::SimulationStudy(const CaseSource& source, const SimulationSettings& settings,
                                 CallerForecasts forecasts)
    : Study(source),
      periods_(periods_of(settings)),
      grid_(settings.axes, kMostSimulatedDays),
      forecasts_(std::move(forecasts)),
      wants_steps_(settings.steps),
      seed_(settings.seed) {
  check_quantities(forecasts_);
  for (int task = 0; task < count(periods_); ++task) days_ += days_of(task);
  if (days_ > kMostSimulatedDays / grid_.points()) {
    throw InputError(fmt::format("{} at {} are more than the limit of {} days in all",
                                 counted(days_, "day"), counted(grid_.points(), "setting"),
                                 kMostSimulatedDays));
  }
  days_ *= grid_.points();
}

int SimulationStudy::days_of(int task) const {
  const Days period = periods_[task % count(periods_)];
  return period.last - period.first + 1;
}

Simulation SimulationStudy::simulation(int task) const {
  const Days period = periods_[task % count(periods_)];
  return {reader(), grid_.overrides_at(point_of(task)), period.first, period.last};
}

std::string SimulationStudy::setting_words(int task) const {
  if (grid_.axes().empty()) return {};
  return fmt::format("with {}: ", fmt::join(grid_.overrides_at(point_of(task)), " "));
}

Fingerprint SimulationStudy::check() const {
  std::vector<std::string> faults(task_count());
  parallel_for(task_count(), [&](int task) {
    try {
      const Simulation run = simulation(task);
      run.start();
      if (task % count(periods_) == 0) check_feeder(run.read_day(0).problem);
    } catch (const InputError& error) {
      faults[task] = setting_words(task) + error.what();
    }
  });
  for (const std::string& fault : faults) {
    if (!fault.empty()) throw InputError(fault);
  }

  Fingerprint options = grid_.fingerprint();
  options.insert("simulate");
  if (wants_steps_) options.insert("--steps");
  for (const Days& period : periods_) {
    options.insert(
        fmt::format("--from {} --to {}", format_day(period.first), format_day(period.last)));
  }
  return fingerprint(std::move(options));
}

std::vector<std::string> SimulationStudy::tasks() const {
  std::vector<std::string> names(task_count());
  for (int task = 0; task < count(names); ++task) names[task] = fmt::format("run {}", task + 1);
  return names;
}

void SimulationStudy::go_on(int task, RunState& state, const Watchers& watchers) const {
  const Simulation run = simulation(task);
  if (state.days.empty()) state = run.start();

  SimulationHooks hooks{
      .own_forecasts = [&](const LiveCase& live) { return asking_caller(live, forecasts_); },
      .check_stop = watchers.check_stop};
  const std::vector<std::string> values = grid_.values_at(point_of(task));
  CsvRows rows;
  if (wants_steps_) {
    hooks.on_steps = [&](const Homes& homes, std::span<const std::string> times,
                         const Schedules& steps) {
      if (task == 0 && state.days.empty()) watchers.on_steps(steps_header(grid_.axes()));
      rows.clear();
      add_step_rows(rows, values, homes, times, steps);
      watchers.on_steps(rows.bytes());
    };
  }
  while (count(state.days) < run.days()) {
    try {
      run.run_day(state, hooks);
    } catch (const InputError& error) {
      const int day = periods_[task % count(periods_)].first + count(state.days);
      throw InputError(
          fmt::format("{}on {}: {}", setting_words(task), format_day(day), error.what()));
    }
    ++days_run_;
    if (watchers.on_day) watchers.on_day();
  }
}

std::string SimulationStudy::run_task(int task, const StopCheck& check_stop) const {
  RunState state;
  std::string steps;
  go_on(task, state, {check_stop, [&](std::string_view text) { steps += text; }});
  return steps.insert(0, ended_state_text(std::move(state)) + '\n');
}

SimulationResult SimulationStudy::assemble(std::span<const std::string> results,
                                           std::string& steps) const {
  std::vector<RunState> states;
  states.reserve(results.size());
  for (const std::string_view result : results) {
    const std::size_t line_end = result.find('\n');
    states.push_back(ended_state_from_text(result.substr(0, line_end)));
    steps += result.substr(line_end + 1);
  }
  return assemble(std::move(states));
}

SimulationResult SimulationStudy::assemble(std::vector<RunState> states) const {
  check_result_count(count(states), task_count());
  SimulationResult result{.axes = grid_.axes(), .seed = seed_};
  Tallies of_settings;
  for (int first = 0; first < task_count(); first += count(periods_)) {
    const std::span<RunState> periods = std::span(states).subspan(first, periods_.size());
    result.warnings = warnings_of_periods(periods);
    of_settings.add_task(result.warnings);
    SimulatedSetting& setting =
        result.settings.emplace_back(pooled_periods(simulation(first).read_day(0), periods));
    setting.values = grid_.values_at(point_of(first));
    add_totals(setting, seed_);
  }
  if (grid_.points() > 1) result.warnings = of_settings.lines("setting");
  warn_if_short(days_ / grid_.points(), result.warnings);
  return result;
}

}  // namespace sunflock::internal
