#include "workflows/envelopes/filling.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/tree_flow.hpp"
#include "workflows/envelopes/corners.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostStages = 10;

// An end stops at a limit if it pushes at least this share as hard as the hardest. The ends that go
// on still push a little, so those that stop give up a sliver to make room.
constexpr double kLeastPush = 0.05;
constexpr double kKeptShare = 0.99;

class Filling {
 public:
  Filling(const EnvelopeInputs& inputs, const RadialTree& tree, SlotBlock slots, Matrix& scratch_kw,
          Allowances& allowances)
      : inputs_(inputs),
        tree_(tree),
        slots_(slots),
        power_kw_(scratch_kw),
        allowances_(allowances),
        corners_(Corner::all_for(inputs.grid, inputs.sites)),
        tree_flow_(inputs.grid, tree, slots),
        open_(tree.sites.size(), {LaneSet().set(), LaneSet().set()}) {
    // The plan may lie past a limit by its tolerance; the ranges may go as far, and no further.
    tree_flow_.solve(inputs.grid_kw, inputs.reactive_kvar, kTolerancePu);
    for (int lane = 0; lane < slots.size; ++lane) {
      allowed_[lane] = std::max(tightest(lane).excess, 0.0) + 10 * kTolerancePu;
    }
  }

  void run() {
    for (int stage = 0; stage < kMostStages; ++stage) {
      const LaneSet blocked = raise_level();
      set_open_allowances();
      if (blocked.none() || stage + 1 == kMostStages) return;
      for (int lane = 0; lane < slots_.size; ++lane) {
        if (blocked[lane]) stop_pushing_ends(lane);
      }
    }
  }

 private:
  static constexpr double kTolerancePu = 1e-9;

  struct Breach {
    Constraint constraint;
    double excess = -kNoLimit;
    int corner = 0;
  };

  Breach tightest(int lane) const {
    Breach worst;
    const auto check = [&](Limit limit, int terminal) {
      const double excess = tree_flow_.excess({limit, terminal}, lane);
      if (excess > worst.excess) worst = {{limit, terminal}, excess};
    };
    for (int at = 0; at < tree_.terminals(); ++at) {
      const Node& node = tree_.nodes[at / tree_.phases];
      if (!tree_.carries(node.phases, at % tree_.phases)) continue;
      if (inputs_.grid.keep_ratings && node.rated_branch != kNone) check(Limit::rating, at);
      if (node.is_source) continue;
      check(Limit::low_voltage, at);
      check(Limit::high_voltage, at);
    }
    return worst;
  }

  LaneSet solve(const Corner& corner, const Lanes& level_kw) {
    for (int site = 0; site < count(tree_.sites); ++site) {
      const int index = tree_.sites[site].index;
      const End end = corner.end_of(inputs_.sites[index]);
      for (int lane = 0, slot = slots_.first; lane < slots_.size; ++lane, ++slot) {
        const double kw = open_[site][end][lane] ? level_kw[lane] : allowances_[end](index, slot);
        power_kw_(index, slot) = corner.power_kw(inputs_, index, slot, kw);
      }
    }
    return tree_flow_.solve(power_kw_, inputs_.reactive_kvar, kTolerancePu);
  }

  // The lanes that break a limit at some corner. Notes a breach for each.
  LaneSet try_level(const Lanes& level_kw) {
    LaneSet broken;
    for (int corner = 0; corner < count(corners_); ++corner) {
      const LaneSet unsolved = solve(corners_[corner], level_kw);
      for (int lane = 0; lane < slots_.size; ++lane) {
        if (broken[lane]) continue;
        const Breach breach = tightest(lane);
        if (!unsolved[lane] && breach.excess <= allowed_[lane]) continue;
        broken.set(lane);
        breaches_[lane] = {breach.constraint, unsolved[lane] ? kNoLimit : breach.excess, corner};
      }
    }
    return broken;
  }

  // Returns the lanes where a limit stopped it.
  LaneSet raise_level() {
    Lanes high_kw = all_lanes(inputs_.largest_kw);
    const LaneSet blocked = try_level(high_kw);
    for (int lane = 0; lane < kLanes; ++lane) {
      if (!blocked[lane]) level_kw_[lane] = high_kw[lane];
    }
    for (int step = 0; step < kBisections && blocked.any(); ++step) {
      Lanes middle_kw;
      for (int lane = 0; lane < kLanes; ++lane) {
        middle_kw[lane] = (level_kw_[lane] + high_kw[lane]) / 2;
      }
      const LaneSet broken = try_level(middle_kw);
      for (int lane = 0; lane < kLanes; ++lane) {
        (broken[lane] ? high_kw : level_kw_)[lane] = middle_kw[lane];
      }
    }
    return blocked;
  }

  void set_open_allowances() {
    for (int site = 0; site < count(tree_.sites); ++site) {
      for (const End end : {kLower, kUpper}) {
        for (int lane = 0; lane < slots_.size; ++lane) {
          if (open_[site][end][lane]) allowance(site, end, lane) = level_kw_[lane];
        }
      }
    }
  }

  // How hard each site's open end pushes towards the lane's breach. At a collapse, all do.
  std::vector<double> pushes(int lane) {
    const Breach& breach = breaches_[lane];
    const Corner& corner = corners_[breach.corner];
    std::vector<Phasors> marginal(tree_.terminals());
    std::vector<Phasors> scratch(marginal.size());
    solve(corner, level_kw_);
    const std::array seeds{tree_flow_.excess_gradient(breach.constraint, lane)};
    if (breach.excess < kNoLimit)
      tree_flow_.differentiate({Lanes{}, seeds, marginal, scratch}, 1e-3);

    std::vector<double> result(tree_.sites.size());
    for (int site = 0; site < count(result); ++site) {
      const End end = corner.end_of(inputs_.sites[tree_.sites[site].index]);
      const double slope = tree_flow_.price(marginal, tree_.sites[site])[lane];
      if (open_[site][end][lane]) result[site] = end == kUpper ? slope : -slope;
    }
    return result;
  }

  void stop_pushing_ends(int lane) {
    const std::vector<double> push = pushes(lane);
    const double hardest = std::ranges::max(push);
    for (int site = 0; site < count(push); ++site) {
      const End end =
          corners_[breaches_[lane].corner].end_of(inputs_.sites[tree_.sites[site].index]);
      if (!open_[site][end][lane] || (hardest > 0 && push[site] < kLeastPush * hardest)) continue;
      open_[site][end].reset(lane);
      allowance(site, end, lane) *= kKeptShare;
    }
  }

  double& allowance(int site, End end, int lane) {
    return allowances_[end](tree_.sites[site].index, slots_.first + lane);
  }

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  SlotBlock slots_;
  Matrix& power_kw_;
  Allowances& allowances_;
  std::vector<Corner> corners_;
  TreeFlow tree_flow_;
  std::vector<std::array<LaneSet, 2>> open_;  // For each site and end: where it still widens.
  std::array<Breach, kLanes> breaches_;
  Lanes allowed_{};
  Lanes level_kw_{};  // The allowance of the open ends.
};

}  // namespace

void fill_tree_flow(const EnvelopeInputs& inputs, const RadialTree& tree, SlotBlock slots,
                    Matrix& scratch_kw, Allowances& allowances) {
  if (!tree.sites.empty()) Filling(inputs, tree, slots, scratch_kw, allowances).run();
}

}  // namespace sunflock::internal
