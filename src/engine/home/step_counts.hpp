#pragma once

#include <cstdint>

namespace sunflock::internal {

// The work that homes' convex steps took.
struct StepCounts {
  void operator+=(const StepCounts& other) {
    steps += other.steps;
    full_passes += other.full_passes;
    segments += other.segments;
    surveys += other.surveys;
  }

  std::int64_t steps = 0;  // Of homes with a battery.
  std::int64_t full_passes = 0;
  std::int64_t segments = 0;  // Solved by the pattern search, repairs included.
  std::int64_t surveys = 0;   // Passes over a segment's slots.
};

}  // namespace sunflock::internal
