// How a price's departures from its forecast follow one another: a Markov chain for each time of
// day, counted on the history. Its states are quantiles, finest among the spikes.
#pragma once

#include <span>
#include <vector>

#include "engine/forecast/past.hpp"
#include "model/price_outlook.hpp"

namespace sunflock::internal {

class PriceChain {
 public:
  using Steps = std::array<ByState, kPriceStates>;  // [to][from]

  PriceChain() = default;

  // `departures` are scores of whole days, ending at today's midnight, and NaN where unknown.
  PriceChain(const DayClock& clock, std::span<const double> departures);

  // The departure that gives each state's mean price. They rise.
  const ByState& departures() const { return departures_; }

  // From the slot at that time of day to the next.
  const Steps& steps(int time) const { return steps_[time]; }

  // The chances of the states at a time of day, knowing nothing else.
  const ByState& usual_chances(int time) const { return usual_chances_[time]; }

  // A departure as a mix of the two states around it.
  ByState mix_of(double departure) const;

 private:
  ByState departures_{};
  std::vector<Steps> steps_;
  std::vector<ByState> usual_chances_;
};

// The chances of the next slot's states.
ByState next_chances(const PriceChain::Steps& steps, const ByState& chances);

}  // namespace sunflock::internal
