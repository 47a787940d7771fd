#pragma once

#include <atomic>
#include <functional>
#include <span>
#include <string_view>

#include "model/caller_forecasts.hpp"
#include "model/simulation.hpp"
#include "workflows/simulate/simulation.hpp"
#include "workflows/studies/settings_grid.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// Each keeps its days in memory until the end.
inline constexpr int kMostSimulatedDays = 200'000;

// A task is one period at one point of the grid of settings. Its days run in order, since each
// starts with the energy that the one before left.
class SimulationStudy final : public Study {
 public:
  SimulationStudy(const CaseSource& source, const SimulationSettings& settings,
                  CallerForecasts forecasts = {});

  Fingerprint check() const override;
  std::vector<std::string> tasks() const override;

  // The state in which it ends, on one line, and then its part of steps.csv if that is wanted.
  std::string run_task(int task, const StopCheck& check_stop = {}) const override;

  struct Watchers {
    StopCheck check_stop;
    std::function<void(std::string_view text)> on_steps;  // The next bytes of steps.csv.
    std::function<void()> on_day;                         // Once the state has it.
  };

  // Runs the days that `state` lacks. If it throws, the state is that of the last whole day.
  void go_on(int task, RunState& state, const Watchers& watchers) const;

  bool wants_steps() const { return wants_steps_; }
  int days_of(int task) const;
  int days() const { return days_; }               // Of all the tasks.
  int days_run_here() const { return days_run_; }  // So far, in this process.

  // Takes each task's last state.
  SimulationResult assemble(std::vector<RunState> states) const;

  // Takes each result of run_task(), and appends its steps to `steps`.
  SimulationResult assemble(std::span<const std::string> results, std::string& steps) const;

 private:
  struct Days {
    int first = 0;
    int last = 0;
  };

  static std::vector<Days> periods_of(const SimulationSettings& settings);
  int task_count() const { return grid_.points() * count(periods_); }
  int point_of(int task) const { return task / count(periods_); }
  Simulation simulation(int task) const;
  std::string setting_words(int task) const;

  std::vector<Days> periods_;
  SettingsGrid grid_;
  CallerForecasts forecasts_;
  bool wants_steps_;
  std::uint64_t seed_;
  int days_ = 0;
  mutable std::atomic<int> days_run_ = 0;
};

}  // namespace sunflock::internal
