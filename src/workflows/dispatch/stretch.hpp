// A run of slots in which every dispatch rests on the same days of history: those before the
// midnight that came last before its first slot.
#pragma once

#include <span>
#include <vector>

#include "engine/forecast/past.hpp"
#include "io/text/clock.hpp"

namespace sunflock::internal {

// One dispatch's place in a stretch.
struct Moment {
  UnixSeconds now = 0;
  UnixSeconds prices_until = 0;  // No later price is known.
  int first_slot = 0;            // The one that holds `now`.
  int slots = 0;
};

class Stretch {
 public:
  // Throws InputError unless a day is a whole number of slots.
  explicit Stretch(const Horizon& horizon);

  const DayClock& clock() const { return clock_; }
  int slot_seconds() const { return slot_seconds_; }
  UnixSeconds slot_start(int slot) const { return start_ + UnixSeconds{slot} * slot_seconds_; }

  Moment moment(UnixSeconds now, int slots) const;

  // A horizon's slots as the forecasts count them, on the wall clock from that midnight.
  std::span<const int> clock_slots(const Moment& moment) const {
    return std::span(clock_slots_).subspan(moment.first_slot, moment.slots);
  }
  int clock_slot(int slot) const { return clock_slots_[slot]; }
  int last_clock_slot() const;

  // When the wall clock first shows one of those.
  Zone::Moments moments_of(int clock_slot) const {
    return zone_.moments(midnight_ + LocalSeconds{clock_slot} * slot_seconds_);
  }

 private:
  Zone zone_;
  UnixSeconds start_;
  int slot_seconds_;
  LocalSeconds midnight_ = 0;
  DayClock clock_;
  std::vector<int> clock_slots_;
};

// The start of the slot that holds a time, if the horizon's slots went on both ways.
UnixSeconds slot_start_before(const Horizon& horizon, UnixSeconds time);

}  // namespace sunflock::internal
