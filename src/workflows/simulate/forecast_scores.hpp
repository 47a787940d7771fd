#pragma once

#include <vector>

#include "workflows/dispatch/dispatcher.hpp"
#include "workflows/simulate/run_state.hpp"

namespace sunflock::internal {

// Holds a day's forecasts against what then happened, and beside "the same as yesterday".
class ForecastScores {
 public:
  // `stretch` is the case of the day's dispatches.
  ForecastScores(const LiveCase& stretch, int horizon_slots, std::vector<ForecastErrors>& sums);

  void add(const Moment& moment, const Dispatcher& dispatcher);

 private:
  void add(int quantity, int first_slot, int row, std::span<const double> forecast);

  int day_slots_;
  std::vector<ForecastErrors>& sums_;
  std::array<Matrix, 3> truth_;  // Of the price, load and sun, from a day before the stretch.
};

}  // namespace sunflock::internal
