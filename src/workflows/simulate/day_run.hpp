// One day of a simulation, under every strategy.
#pragma once

#include <optional>
#include <string>

#include "workflows/simulate/curve_cuts.hpp"
#include "workflows/simulate/fleet_day.hpp"
#include "workflows/simulate/simulation.hpp"

namespace sunflock::internal {

class DayRun {
 public:
  // Its arguments must outlive it. Only finish() changes the state.
  DayRun(const LiveCase& day, RunState& state, const SimulationHooks& hooks);

  // `stretch` is the case of the day and of the horizon that its last dispatch looks over.
  void run_sunflock(const LiveCase& stretch, int horizon_slots);
  void run_baselines();
  void finish(std::string date);

 private:
  std::vector<double> stored_kwh(int strategy) const;
  int steps_per_turn() const;
  Control curtailed(double battery_kw, int home, int step) const;
  void close(int strategy);
  void run_daily_plan();
  void run_foresight();

  // control(home, step, conditions) gives the Control.
  template <class Rule>
  void run_rule(int strategy, const Rule& control);

  // Takes every home through these steps, with the inverters' curves acting.
  // follow(home, step, conditions, stored_kwh) gives the PlantStep.
  template <class Follow>
  void run_steps(int first, int end, std::vector<double>& stored_kwh, const Follow& follow);

  const LiveCase& day_;
  RunState& state_;
  const SimulationHooks& hooks_;
  Truth truth_;
  int delay_seconds_;
  Series heard_per_kwh_;  // The price that the homes know in each step.
  std::vector<Plant> plants_;
  std::vector<Conditions> conditions_;  // For each home and step.
  FleetDay fleet_;                      // Of the strategy being run.
  std::optional<CurveCuts> curves_;
  std::optional<Schedules> sunflock_steps_;

  std::vector<HomeState> homes_;
  std::vector<ForecastErrors> forecasts_;
  SimulatedDay result_;
  std::optional<std::string> why_no_plan_;
};

}  // namespace sunflock::internal
