#include "workflows/envelopes/filling.hpp"

#include <algorithm>
#include <numeric>

#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostStages = 12;
constexpr int kMostSteps = 20;
constexpr double kProbeShare = 1e-6;    // Of the highest level: the step that measures a slope.
constexpr double kSettledShare = 1e-4;  // Of the level: a smaller step ends a stage.

// An end stops at a limit if it pushes at least this share as hard as the hardest.
constexpr double kLeastPush = 0.05;

double usable_kw(const EnvelopeInputs& inputs, const RadialTree& tree, int slot, int end,
                 double allowance_kw) {
  return inputs.usable_kw(tree.sites[end / 2].index, slot, static_cast<End>(end % 2), allowance_kw);
}

class Filling {
 public:
  Filling(const EnvelopeInputs& inputs, const RadialTree& tree, int slot, double highest_kw,
          std::span<Cut> cuts)
      : inputs_(inputs),
        tree_(tree),
        slot_(slot),

        cuts_(cuts),
        highest_kw_(highest_kw),
        ranges_{Series(2 * tree.sites.size()), Series(2 * tree.sites.size())},
        open_(2 * tree.sites.size()),
        excess_(cuts.size()),
        slope_(cuts.size()) {
    std::iota(open_.begin(), open_.end(), 0);
    for (Cut& cut : cuts) cut.is_binding = false;
  }

  Ranges run() && {
    if (cuts_.empty()) set_level(highest_kw_);
    for (int stage = 1; stage <= kMostStages && !open_.empty() && level_kw_ < highest_kw_;
         ++stage) {
      Cut* const met = raise_level();
      if (met == nullptr) break;
      met->is_binding = true;
      if (stage < kMostStages) stop_pushing_ends(*met);
    }
    return std::move(ranges_);
  }

 private:
  void set_allowance(int end, double allowance_kw) {
    ranges_.allowance_kw[end] = allowance_kw;
    ranges_.width_kw[end] = usable_kw(inputs_, tree_, slot_, end, allowance_kw);
  }

  void set_level(double level_kw) {
    for (const int end : open_) set_allowance(end, level_kw);
    measure_cuts(level_kw - level_kw_);
    level_kw_ = level_kw;
  }

  void measure_cuts(double step_kw) {
    vectorised([&] {
      for (int index = 0; index < count(cuts_); ++index) {
        const Cut& cut = cuts_[index];
        const double excess = cut.at_base + dot(cut.push, ranges_.width_kw) - cut.target;
        if (step_kw != 0) slope_[index] = (excess - excess_[index]) / step_kw;
        excess_[index] = excess;
      }
    });
  }

  // The secant method, from below. Each cut is concave in the level, so no step passes a target.
  // Returns the cut that was met, if any.
  Cut* raise_level() {
    const double start_kw = level_kw_;
    measure_cuts(0);
    set_level(start_kw + kProbeShare * highest_kw_);
    for (int steps = 1;; ++steps) {
      Cut* met = nullptr;
      double step_kw = highest_kw_ - level_kw_;
      for (int index = 0; index < count(cuts_); ++index) {
        if (slope_[index] <= 0 || -excess_[index] >= step_kw * slope_[index]) continue;
        step_kw = -excess_[index] / slope_[index];
        met = &cuts_[index];
      }
      const bool is_settled = step_kw <= kSettledShare * level_kw_;
      if (!is_settled || step_kw < 0) set_level(std::max(level_kw_ + step_kw, start_kw));
      if (met == nullptr || is_settled || steps == kMostSteps) return met;
    }
  }

  void stop_pushing_ends(const Cut& cut) {
    // An end that its homes' own limits hold has stopped pushing, so it does not set the scale.
    double hardest = 0;
    for (const int end : open_) {
      if (cut.push[end] > hardest && is_widening(end)) hardest = cut.push[end];
    }
    // At a level of zero there is nothing to give up, and so no room for those that push a little.
    const double least = level_kw_ > 0 ? kLeastPush * hardest : 0;
    // The ends that go on still push a little. Those that stop make room for them to treble.
    double stopping = 0;
    double going_on = 0;
    for (const int end : open_) {
      (cut.push[end] > least ? stopping : going_on) += cut.push[end] * ranges_.width_kw[end];
    }
    const double given_up = stopping > 0 ? std::min(2 * going_on / stopping, cut.most_given_up) : 0;
    std::erase_if(open_, [&](int end) {
      if (cut.push[end] <= least) return false;
      set_allowance(end, (1 - given_up) * level_kw_);
      return true;
    });
  }

  bool is_widening(int end) const {
    const double further_kw = level_kw_ + kProbeShare * highest_kw_;
    return usable_kw(inputs_, tree_, slot_, end, further_kw) > ranges_.width_kw[end];
  }

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  int slot_;

  std::span<Cut> cuts_;
  double highest_kw_;
  Ranges ranges_;
  std::vector<int> open_;  // The ends that still widen.
  double level_kw_ = 0;    // Their allowance.
  Series excess_;          // Of each cut over its target.
  Series slope_;           // Of that, in the last step of the level.
};

}  // namespace

Ranges fill_ranges(const EnvelopeInputs& inputs, const RadialTree& tree, int slot,
                   double highest_kw, std::span<Cut> cuts) {
  return Filling(inputs, tree, slot, highest_kw, cuts).run();
}

Series narrowed_allowances(const EnvelopeInputs& inputs, const RadialTree& tree, int slot,
                           const Ranges& ranges, double share) {
  constexpr int kBisections = 14;
  Series result = ranges.allowance_kw;
  for (int end = 0; share < 1 && end < count(result); ++end) {
    const auto fits = [&](double allowance_kw) {
      return usable_kw(inputs, tree, slot, end, allowance_kw) <=
             (share + 1e-12) * ranges.width_kw[end];
    };
    double high_kw = result[end] *= share;
    if (fits(high_kw)) continue;
    result[end] = 0;
    for (int step = 0; step < kBisections; ++step) {
      const double middle_kw = (result[end] + high_kw) / 2;
      (fits(middle_kw) ? result[end] : high_kw) = middle_kw;
    }
  }
  return result;
}

}  // namespace sunflock::internal
