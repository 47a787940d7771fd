#include "workflows/envelopes/tree_allowances.hpp"

#include <algorithm>

#include "model/parallel.hpp"
#include "workflows/envelopes/corner_check.hpp"

namespace sunflock::internal {
namespace {

constexpr int kRoughRounds = 2;
constexpr int kMostRounds = 8;  // Those that meet a collapse do not count.
constexpr int kMostCollapses = 40;
constexpr double kNearlyWhole = 0.995;
constexpr double kShrinkAtCollapse = 0.7;

class BlockSearch {
 public:
  BlockSearch(const EnvelopeInputs& inputs, const RadialTree& tree, const TreeLimits& limits,
              SlotBlock block, Matrix& scratch_kw, Allowances& allowances)
      : inputs_(inputs),
        tree_(tree),
        block_(block),
        allowances_(allowances),
        check_(inputs, tree, limits, block, scratch_kw),
        highest_kw_(all_lanes(inputs.largest_kw)) {}

  void run() {
    LaneSet open = check_.solvable();
    for (int round = 0, collapses = 0; open.any() && round < kMostRounds + collapses; ++round) {
      if (inputs_.out_of_time()) return;
      for (int lane = 0; lane < kLanes; ++lane) {
        if (!open[lane]) continue;
        slots_[lane].ranges =
            fill_ranges(inputs_, tree_, block_.first + lane, highest_kw_[lane], slots_[lane].cuts);
      }
      const CheckOutcome outcome = check_.run(slots_, open, round < kRoughRounds);
      if (outcome.collapsed.any() && collapses < kMostCollapses) ++collapses;
      for (int lane = 0; lane < kLanes; ++lane) {
        if (open[lane]) open[lane] = take_outcome(outcome, lane);
      }
    }
  }

 private:
  // Returns whether another round may do better.
  bool take_outcome(const CheckOutcome& outcome, int lane) {
    const Ranges& ranges = slots_[lane].ranges;
    if (outcome.collapsed[lane]) {
      highest_kw_[lane] = kShrinkAtCollapse * std::ranges::max(ranges.allowance_kw);
      return true;
    }
    const double share = outcome.safe_share[lane];
    const bool goes_on = outcome.loose[lane] || (outcome.broken[lane] && share < kNearlyWhole);
    // The less that ranges must be narrowed, the nearer they are to the fairest.
    if (share >= std::min(given_share_[lane], kNearlyWhole)) {
      given_share_[lane] = share;
      const int slot = block_.first + lane;
      const Series allowance_kw = narrowed_allowances(inputs_, tree_, slot, ranges, share);
      for (int end = 0; end < count(allowance_kw); ++end) {
        allowances_[end % 2](tree_.sites[end / 2].index, slot) = allowance_kw[end];
      }
    }
    return goes_on;
  }

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  SlotBlock block_;
  Allowances& allowances_;
  CornerCheck check_;
  CornerCheck::Slots slots_;
  Lanes highest_kw_;
  Lanes given_share_{};  // The safe share of the ranges given out so far.
};

}  // namespace

void set_tree_allowances(const EnvelopeInputs& inputs, const RadialTree& tree, Matrix& scratch_kw,
                         Allowances& allowances) {
  const TreeLimits limits(inputs.grid, tree);
  const int slots = inputs.grid_kw.columns();
  parallel_for(SlotBlock::count_for(slots), [&](int block) {
    BlockSearch(inputs, tree, limits, SlotBlock::number(block, slots), scratch_kw, allowances)
        .run();
  });
}

}  // namespace sunflock::internal
