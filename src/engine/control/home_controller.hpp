// A home's controls, slot by slot, each for the energy that is then expected to be stored.
#pragma once

#include <span>
#include <vector>

#include "engine/control/worth.hpp"
#include "model/home_controls.hpp"

namespace sunflock::internal {

// Scratch space for one thread, used for one home after another.
class HomeController {
 public:
  // For the slots that have bands, adds the home's mean grid power to `grid_kw`, and sets
  // `controls` unless that is null.
  void control(const HomeOutlook& home, const PriceOutlook& prices, std::span<double> grid_kw,
               HomeControls* controls);

 private:
  std::vector<Worth> worths_;
};

}  // namespace sunflock::internal
