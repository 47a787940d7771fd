// All that a simulation carries from one day to the next, and all that it has found so far.
// study/state_codec.cpp lists every member, for checkpoints and for tasks on other machines.
#pragma once

#include <string>
#include <vector>

#include "model/simulated_day.hpp"
#include "workflows/simulate/foresight.hpp"

namespace sunflock::internal {

struct HomeState {
  std::vector<double> stored_kwh;  // For each strategy.
  std::vector<double> cost;        // So far.
  Foresight foresight;
};

struct RunState {
  std::vector<SimulatedDay> days;
  std::vector<HomeState> homes;
  std::vector<ForecastErrors> forecasts;
  std::vector<std::string> warnings;  // Of reading the first day.
  double missing_prices = 0;          // Steps whose values were made up.
  double missing_readings = 0;
  int days_without_plan = 0;  // On which daily_plan self-consumed.
  std::string why_no_plan;    // On the first of them.
};

}  // namespace sunflock::internal
