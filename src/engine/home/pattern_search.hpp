// The convex step from a guess at where the battery is empty or full, such as the last round's.
//
// Those slots cut the day into segments, in each of which stored energy has one worth. A schedule
// is optimal if it keeps within the limits, and the worth falls only where the battery is empty and
// rises only where it is full. The segments are solved from the first, and repaired as they go:
//
// - One that breaks a limit is split where it breaks it most, for that limit binds at its optimum
//   (van der Klauw, Gerards and Hurink, 2017).
// - One whose worth moves the wrong way from the segment before is joined to that one.
//
// The search ends only with the optimality conditions met, or else gives up.
#pragma once

#include <span>
#include <vector>

#include "engine/home/segment_worth.hpp"
#include "engine/home/step_counts.hpp"

namespace sunflock::internal {

struct Segment {
  double worth = 0;
  int end = 0;             // One past its last slot.
  bool ends_full = false;  // Or else empty. The day's last segment has a free end.
};

using Pattern = std::span<const Segment>;

class PatternSearch {
 public:
  explicit PatternSearch(int slots);

  // Returns each slot's gain, or null if it gave up. The guess may be empty, or this one's pattern.
  const SlotRow* solve(const HomeDay& day, SlotCurves& curves, Pattern guess, StepCounts& counts);

  // Takes the pattern of another method's solution, from each slot's worth.
  void adopt(const SlotRow& worth, int slots);

  Pattern pattern() const { return solved_; }
  void forget() { solved_.clear(); }

 private:
  bool split_at_worst_breach(const HomeDay& day, int first, double start, double worth);
  void accept_or_join(const SegmentWorth& found);

  std::vector<Segment> pending_;  // The earliest is at the back.
  std::vector<Segment> solved_;
  std::vector<Extent> ranges_;  // The worths open to each of those, given the ones before it.
  SlotRow gain_kw_;
};

}  // namespace sunflock::internal
