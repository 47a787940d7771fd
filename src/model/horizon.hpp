#pragma once

#include <string>
#include <vector>

#include "model/units.hpp"

namespace sunflock::internal {

struct Horizon {
  UnixSeconds start = 0;
  int slots = 48;
  int slot_minutes = 30;
  std::string time_zone = "+00:00";  // An IANA name, or a fixed offset.
  std::vector<std::string> stamps;   // Each slot's start on that clock: 2020-01-15T00:30:00+10:00.

  double slot_hours() const { return slot_minutes / 60.0; }
  UnixSeconds slot_start(int slot) const { return start + UnixSeconds{60} * slot_minutes * slot; }

  // How a message names a slot.
  std::string slot_name(int slot) const {
    return stamps.empty() ? "slot " + std::to_string(slot) : stamps[slot];
  }
};

}  // namespace sunflock::internal
