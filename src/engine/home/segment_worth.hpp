// The one worth of stored energy at which a run of slots gains a given amount.
#pragma once

#include <optional>

#include "engine/home/slot_curves.hpp"

namespace sunflock::internal {

struct Extent {
  double low = 0;
  double high = 0;
};

struct SegmentTask {
  int first = 0;
  int end = 0;
  // The gain wanted. If it is a range, energy above its low end is worth nothing, and energy below
  // its high end costs nothing: the battery may end the day anywhere within its limits.
  Extent gain_kw;
  double guess = 0;
  double tolerance_kw = 0;
};

struct SegmentWorth {
  double worth = 0;
  Extent range;  // Every worth in it gives the same gains.
};

// Writes the slots' gains, and may overwrite one vector of values after them. Empty
// if no worth gives the gain wanted. Each pass over the slots is counted in `surveys`.
std::optional<SegmentWorth> find_worth(SlotCurves& curves, const SegmentTask& task,
                                       SlotRow& gain_kw, std::int64_t& surveys);

}  // namespace sunflock::internal
