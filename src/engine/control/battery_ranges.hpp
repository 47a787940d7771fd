// From the worth of stored energy to a range of battery power in each band of price.
//
// For a concave worth, such a range is the best rule. Its low end is what the battery would do if
// the home were importing, and its high end what it would do if the home were exporting. Between
// them, the battery holds the meter at zero.
#pragma once

#include <array>

#include "engine/control/worth.hpp"

namespace sunflock::internal {

struct BatteryRanges {
  std::array<double, kMostBands> min_kw;
  std::array<double, kMostBands> max_kw;
};

// Neither end ever rises with the price. `next` is the worth at the next slot's start; a home that
// is not known gets the whole range, which is self-consumption.
void find_ranges(const HomeOutlook& home, int slot, const PriceBands& bands, const Worth& next,
                 double stored_kwh, BatteryRanges& ranges);

}  // namespace sunflock::internal
