// Forecasts count slots on the wall clock, from today's midnight, so that the same time on another
// day is always a whole number of days' slots away.
#pragma once

#include <cmath>
#include <span>

#include "model/matrix.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

struct DayClock {
  int slots_per_day = 48;
  int weekday = 0;  // Today's. 0 is Monday.

  double slot_hours() const { return 24.0 / slots_per_day; }
  int day_of(int slot) const { return slot / slots_per_day - (slot % slots_per_day < 0 ? 1 : 0); }
  int time_of(int slot) const { return slot - day_of(slot) * slots_per_day; }
  bool is_weekend(int day) const { return ((weekday + day) % 7 + 7) % 7 >= 5; }

  // What is left after one slot of something that halves in so many hours.
  double decay(double half_life_hours) const { return std::exp2(-slot_hours() / half_life_hours); }
};

// One quantity's readings. They end where the present begins, so no forecast can see past it.
struct PastValues {
  std::span<const double> values;  // NaN where there is no reading.
  int first_slot = 0;              // A midnight.

  int end_slot() const { return first_slot + count(values); }
  double at(int slot) const {
    return slot >= first_slot && slot < end_slot() ? values[slot - first_slot] : kMissing;
  }
};

}  // namespace sunflock::internal
