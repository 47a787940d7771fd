#pragma once

#include "model/site.hpp"

namespace sunflock::internal {

inline constexpr int kNone = -1;

// Where a site, one of the feeder's own loads or an inverter hangs on a tree.
struct Attachment {
  int index = 0;  // Of the site, the load or the inverter.
  int node = 0;
  Phases phases = Phases::abc;
  double share = 1;  // Of its power, for each phase.
  bool between_phases = false;
};

}  // namespace sunflock::internal
