// From the worth of stored energy to a home's controls.
//
// For a concave worth, the best rule is a range of battery power. Its low end is what the battery
// would do if the home were importing, and its high end what it would do if the home were
// exporting. Between them, the battery holds the meter at zero.
#pragma once

#include <span>
#include <vector>

#include "engine/control/worth.hpp"
#include "model/home_controls.hpp"

namespace sunflock::internal {

// Scratch space for one thread, used for one home after another.
class HomeController {
 public:
  // Makes the controls of the slots that have bands, each for the energy that is then expected to
  // be stored. Adds the grid power that is expected in those slots to `grid_kw`.
  void control(const HomeOutlook& home, const PriceOutlook& prices, HomeControls& controls,
               std::span<double> grid_kw);

 private:
  struct BatteryRange {
    double min_kw = 0;
    double max_kw = 0;
  };

  void find_ranges(const HomeOutlook& home, int slot, const PriceBands& bands, double stored_kwh);

  std::vector<Worth> worths_;
  std::vector<BatteryRange> ranges_;  // For each band of one slot.
};

}  // namespace sunflock::internal
