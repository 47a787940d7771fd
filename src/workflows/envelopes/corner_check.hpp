// Checks ranges against every limit of one tree, in one block of slots, on the AC power flow.
// Every corner that is solved also bounds all the other limits (sensitivity_bound.hpp), so only
// those whose bound is not within the limit need a corner of their own. If those are many, the rest
// are held by narrowing the ranges until their bounds fit.
#pragma once

#include <array>
#include <vector>

#include "workflows/envelopes/worst_corners.hpp"

namespace sunflock::internal {

// One slot's ranges, and what is known of its limits.
struct SlotRanges {
  Ranges ranges;
  std::vector<Cut> cuts;
};

struct CheckOutcome {
  Lanes safe_share{};  // Of every width: so much is shown to be within all the limits.
  LaneSet broken;      // A corner breaks its limit.
  LaneSet collapsed;   // The power flow has no solution at some corner.
  LaneSet loose;       // A cut that stopped the filling has room left.
};

class CornerCheck {
 public:
  using Slots = std::array<SlotRanges, kLanes>;

  // It uses its own sites' and slots' entries of `scratch_kw`.
  CornerCheck(const EnvelopeInputs& inputs, const RadialTree& tree, const TreeLimits& limits,
              SlotBlock block, Matrix& scratch_kw);

  // The slots in which the base point itself has a solution.
  LaneSet solvable() const { return solvable_; }

  // Adds or renews a cut for each limit whose corner is solved. A rough check is for ranges that
  // may be far too wide: it looks nearer the base point, and at fewer limits.
  CheckOutcome run(Slots& slots, LaneSet lanes, bool is_rough);

 private:
  using Picks = std::array<int, kLanes>;  // A limit for each lane, or kNone.

  Lanes start(const Slots& slots, LaneSet lanes);
  Lanes solvable_share();
  void survey(const TreeFlow& flow);

  void find_most_used();
  Picks pick_limits(LaneSet lanes, const Slots& slots);
  Cut& cut_for(int limit, int lane, std::vector<Cut>& cuts) const;
  void confirm(const Picks& picks, Slots& slots);
  void judge(const Cut& cut, int lane);
  void settle(int limit, int lane, double worst_excess);

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  const TreeLimits& limits_;
  TreeFlow base_;
  WorstCorners corners_;
  TreeLimits::Survey survey_;
  LaneSet solvable_;

  // For each limit.
  std::vector<Lanes> base_excess_;
  std::vector<Lanes> ceiling_;  // The excess that passes.
  std::vector<Lanes> bound_;    // The least bound so far; minus infinity once it is dealt with.

  bool is_rough_ = false;
  CheckOutcome outcome_;
  std::array<int, kLanes> next_cut_{};  // Where to look for a binding cut that is not yet renewed.
  std::array<int, kLanes> searched_{};  // The limits picked for their bounds.

  // As shares of a limit's room at the base point.
  Lanes most_used_settled_{};
  Lanes most_used_open_{};   // By the bounds of the limits not yet dealt with.
  Lanes most_used_limit_{};  // Which of those it is.
};

}  // namespace sunflock::internal
