#include "engine/home/pattern_search.hpp"

#include <cmath>
#include <limits>

namespace sunflock::internal {
namespace {

constexpr int kMostSegmentsPerSlot = 4;

// Shares of the home's scale. A segment's gain is met more closely than limits are checked, so that
// joining two segments over a rounding error does not split them again.
constexpr double kGainTolerance = 1e-13;
constexpr double kLimitTolerance = 1e-12;

double stored_after(const HomeDay& day, const Segment& segment) {
  return segment.ends_full ? day.ceiling : day.floor[segment.end - 1];
}

// Worths that differ by less are the same but for rounding, or for kLeastWear, which breaks ties.
double blur(double worth) {
  return 16 * std::numeric_limits<double>::epsilon() * std::abs(worth) - 2 * kFallingBelow;
}

}  // namespace

PatternSearch::PatternSearch(int slots) : ranges_(slots), gain_kw_(slots) {
  pending_.reserve(slots);
  solved_.reserve(slots);
}

const SlotRow* PatternSearch::solve(const HomeDay& day, SlotCurves& curves, Pattern guess,
                                    StepCounts& counts) {
  pending_.assign(guess.rbegin(), guess.rend());
  if (pending_.empty()) pending_.push_back({.end = day.slots});
  solved_.clear();
  for (int budget = kMostSegmentsPerSlot * day.slots; !pending_.empty(); --budget) {
    const Segment& segment = pending_.back();
    const double start = solved_.empty() ? day.start : stored_after(day, solved_.back());
    const bool is_last = segment.end == day.slots;
    const double lowest = is_last ? day.floor[day.slots - 1] : stored_after(day, segment);
    const SegmentTask task{.first = solved_.empty() ? 0 : solved_.back().end,
                           .end = segment.end,
                           .gain_kw = {lowest - start, (is_last ? day.ceiling : lowest) - start},
                           .guess = segment.worth,
                           .tolerance_kw = kGainTolerance * day.scale_kw};
    ++counts.segments;
    const auto found = find_worth(curves, task, gain_kw_, counts.surveys);
    if (!found || budget == 0) return nullptr;
    if (!split_at_worst_breach(day, task.first, start, found->worth)) accept_or_join(*found);
  }
  return &gain_kw_;
}

bool PatternSearch::split_at_worst_breach(const HomeDay& day, int first, double start,
                                          double worth) {
  Segment head{.worth = worth};
  double worst = kLimitTolerance * day.scale_kw;
  double stored = start;
  const int last = pending_.back().end - 1;
  for (int slot = first; slot < last; ++slot) {
    stored += gain_kw_[slot];
    const double breach = greater(day.floor[slot] - stored, stored - day.ceiling);
    if (breach > worst) [[unlikely]] {
      worst = breach;
      head.end = slot + 1;
      head.ends_full = stored > day.ceiling;
    }
  }
  pending_.back().worth = worth;
  if (head.end == 0) return false;
  pending_.push_back(head);
  return true;
}

void PatternSearch::accept_or_join(const SegmentWorth& found) {
  Extent range = found.range;
  if (!solved_.empty()) {
    const Extent before = ranges_[solved_.size() - 1];
    const bool may_rise = solved_.back().ends_full;
    const double wrong_way = may_rise ? before.low - range.high : range.low - before.high;
    if (wrong_way > blur(found.worth)) {
      solved_.pop_back();
      return;
    }
    // Two segments that can share a worth with a margin are joined, which saves work next time.
    if (range.low < before.high && before.low < range.high) {
      range = {greater(range.low, before.low), lesser(range.high, before.high)};
      solved_.pop_back();
    } else if (may_rise) {
      range.low = within(before.low, range.low, range.high);
    } else {
      range.high = within(before.high, range.low, range.high);
    }
  }
  ranges_[solved_.size()] = range;
  solved_.push_back(pending_.back());
  solved_.back().worth = within(found.worth, range.low, range.high);
  pending_.pop_back();
}

void PatternSearch::adopt(const SlotRow& worth, int slots) {
  solved_.clear();
  for (int slot = 0; slot < slots; ++slot) {
    if (slot + 1 < slots && worth[slot + 1] == worth[slot]) continue;
    solved_.push_back({worth[slot], slot + 1, worth[slot + 1] > worth[slot]});
  }
}

}  // namespace sunflock::internal
