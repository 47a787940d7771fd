#include "workflows/dispatch/stretch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sunflock/errors.hpp"

namespace sunflock::internal {

Stretch::Stretch(const Horizon& horizon)
    : zone_(Zone::named(horizon.time_zone)),
      start_(horizon.start),
      slot_seconds_(60 * horizon.slot_minutes) {
  if (kDaySeconds % slot_seconds_ != 0) {
    throw InputError(fmt::format(
        "horizon.slot_minutes is {}: to run the fleet, a day must be a whole number of slots",
        horizon.slot_minutes));
  }
  const LocalSeconds first = zone_.to_local(start_);
  midnight_ = first - second_of_day(first) / slot_seconds_ * slot_seconds_;
  clock_ = {kDaySeconds / slot_seconds_, weekday_of(day_of(first))};
  for (int slot = 0; slot < horizon.slots; ++slot) {
    const LocalSeconds time = zone_.to_local(slot_start(slot));
    clock_slots_.push_back(std::max<int>(floor_divide(time - midnight_, slot_seconds_), 0));
  }
}

Moment Stretch::moment(UnixSeconds now, int slots) const {
  return {now, now, static_cast<int>((now - start_) / slot_seconds_), slots};
}

int Stretch::last_clock_slot() const { return std::ranges::max(clock_slots_); }

UnixSeconds slot_start_before(const Horizon& horizon, UnixSeconds time) {
  const int seconds = 60 * horizon.slot_minutes;
  return horizon.start + floor_divide(time - horizon.start, seconds) * seconds;
}

}  // namespace sunflock::internal
