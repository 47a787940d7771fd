// Runs the fleet day by day on its histories: `dispatch` against the plant, beside the baselines.
#pragma once

#include <functional>
#include <string>

#include "io/case/case_reader.hpp"
#include "workflows/dispatch/forecaster.hpp"
#include "workflows/simulate/run_state.hpp"

namespace sunflock::internal {

struct SimulationHooks {
  // The user's forecasts for a day's dispatches, which may refer to the case.
  std::function<OwnForecasts(const LiveCase&)> own_forecasts;

  // Is shown what sunflock's homes did on a day, with a column for each of those steps.
  std::function<void(const Homes&, std::span<const std::string> times, const Schedules&)> on_steps;

  std::function<void()> check_stop;  // Called before each dispatch. It may throw Interrupted.
};

class Simulation {
 public:
  // Days are on the case's clock, and both count. The reader must outlive this.
  Simulation(const CaseReader& reader, Overrides overrides, int first_day, int last_day);

  int days() const { return last_day_ - first_day_ + 1; }

  // The case of one day, counted from 0.
  LiveCase read_day(int index) const;

  // Reads every file, and throws InputError unless the histories cover the days.
  RunState start() const;

  // Adds the day after state.days. If it throws, the state is as it was.
  void run_day(RunState& state, const SimulationHooks& hooks = {}) const;

 private:
  UnixSeconds day_start(int index) const;
  LiveCase read(int index, int more_slots) const;

  const CaseReader& reader_;
  Overrides overrides_;
  Horizon horizon_;  // The case's own.
  Zone zone_;
  int first_day_;
  int last_day_;
};

}  // namespace sunflock::internal
