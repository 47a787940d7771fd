#pragma once

#include <vector>

#include "workflows/simulate/run_state.hpp"
#include "workflows/simulate/truth.hpp"

namespace sunflock::internal {

// What every home did under one strategy, with a row for each home and a column for each step.
struct FleetDay {
  FleetDay(int homes, int columns);

  void record(int home, int step, const PlantStep& done) {
    steps.grid_kw(home, step) = done.grid_kw;
    steps.pv_kw(home, step) = done.pv_kw;
    steps.charge_kw(home, step) = done.battery_kw > 0 ? done.battery_kw : 0;
    steps.discharge_kw(home, step) = done.battery_kw < 0 ? -done.battery_kw : 0;
    steps.stored_kwh(home, step) = done.stored_kwh;
    cost(home, step) = done.cost;
  }

  // Sums the day up, and carries each home's state on to its end.
  StrategyDay close(const Case& day, const Truth& truth, int strategy,
                    std::vector<HomeState>& homes) const;

  Schedules steps;
  Matrix cost;
};

// The homes' sum, as its mean over each slot's steps.
Series fleet_means(const Matrix& by_step, int steps_per_slot);

// The homes' sum at each slot's last step.
Series fleet_ends(const Matrix& by_step, int steps_per_slot);

}  // namespace sunflock::internal
