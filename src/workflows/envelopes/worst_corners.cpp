#include "workflows/envelopes/worst_corners.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr double kFlowTolerancePu = 3e-6;
constexpr double kAdjointTolerance = 5e-3;
constexpr int kMostCornerMoves = 4;
constexpr double kLeastGain = 2e-5;

// A sign is in doubt where the slope is below this share of its size. A current above a delta
// winding is a sum of parts at different angles, so it turns much further than a voltage.
constexpr double kDoubtfulShare = 0.2;
constexpr double kDoubtfulTurnedShare = 0.6;

double slope_of(const Cut& cut, int site) {
  return cut.push[2 * site + kUpper] - cut.push[2 * site + kLower];
}

}  // namespace

WorstCorners::WorstCorners(const EnvelopeInputs& inputs, const RadialTree& tree,
                           const TreeLimits& limits, SlotBlock block, Matrix& scratch_kw)
    : inputs_(inputs),
      tree_(tree),
      limits_(limits),
      block_(block),
      power_kw_(scratch_kw),
      centre_(inputs.grid, tree, block),
      corner_(centre_),
      marginal_(tree.terminals()),
      adjoint_scratch_(tree.terminals()),
      width_kw_(2 * tree.sites.size()),
      moved_kw_(tree.sites.size()),
      slope_(tree.sites.size()),
      size_(tree.sites.size()),
      rooms_(tree.sites.size()) {}

void WorstCorners::set_widths(std::vector<Lanes> width_kw) {
  width_kw_ = std::move(width_kw);
  std::ranges::fill(moved_kw_, Lanes{});
  collapsed_.reset();
}

void WorstCorners::solve_centre() {
  for (int site = 0; site < count(moved_kw_); ++site) {
    for (int lane = 0; lane < kLanes; ++lane) {
      moved_kw_[site][lane] =
          (width_kw_[2 * site + kUpper][lane] - width_kw_[2 * site + kLower][lane]) / 2;
    }
  }
  centre_kw_ = moved_kw_;
  solve(centre_);
}

void WorstCorners::solve_phase_corner(Phases at_upper_end) {
  for (int site = 0; site < count(moved_kw_); ++site) {
    const bool is_upper = (tree_.sites[site].phases & at_upper_end) != Phases::none;
    moved_kw_[site] = width_kw_[2 * site + (is_upper ? kUpper : kLower)];
    for (double& kw : moved_kw_[site]) kw = is_upper ? kw : -kw;
  }
  solve(corner_);
}

void WorstCorners::solve(TreeFlow& flow) {
  for (int site = 0; site < count(moved_kw_); ++site) {
    const int row = tree_.sites[site].index;
    Lanes power_kw = block_.load(inputs_.grid_kw.row(row));
    for (int lane = 0; lane < kLanes; ++lane) power_kw[lane] += moved_kw_[site][lane];
    block_.store(power_kw, power_kw_.row(row));
  }
  collapsed_ |= flow.solve(power_kw_, inputs_.reactive_kvar, kFlowTolerancePu);
}

std::span<const Room> WorstCorners::rooms() {
  Lanes counted;
  for (int lane = 0; lane < kLanes; ++lane) counted[lane] = exports_count_[lane] ? 1 : 0;
  vectorised([&] {
    for (int site = 0; site < count(rooms_); ++site) {
      Room room;
      for (int lane = 0; lane < kLanes; ++lane) {
        const double moved_kw = moved_kw_[site][lane];
        const double lower_kw = width_kw_[2 * site + kLower][lane];
        room.up_kw[lane] = width_kw_[2 * site + kUpper][lane] - moved_kw;
        room.down_kw[lane] = moved_kw + lower_kw;
        room.counted_down_kw[lane] = std::max(moved_kw + counted[lane] * lower_kw, 0.0);
      }
      rooms_[site] = room;
    }
  });
  return rooms_;
}

void WorstCorners::find(const Cuts& cuts, const Lanes& ceiling) {
  LaneSet lanes;
  LaneSet fresh;
  for (int lane = 0; lane < kLanes; ++lane) {
    lanes[lane] = cuts[lane] != nullptr;
    fresh[lane] = lanes[lane] && cuts[lane]->push.empty();
  }
  if (fresh.any()) linearise(centre_, cuts, fresh);
  climb(cuts, lanes, ceiling);

  LaneSet in_doubt;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane] || collapsed_[lane]) continue;
    const double room = ceiling[lane] - worst_excess(*cuts[lane], lane);
    double gain = 0;
    for (int site = 0; site < count(slope_); ++site) gain += doubtful_gain(*cuts[lane], site, lane);
    in_doubt[lane] = gain > std::max(room, -10 * room);
  }
  if (in_doubt.any()) try_other_ends(cuts, in_doubt, ceiling);
}

void WorstCorners::climb(const Cuts& cuts, LaneSet lanes, const Lanes& ceiling) {
  for (int moves = 0; moves < kMostCornerMoves && lanes.any(); ++moves) {
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int site = 0; lanes[lane] && site < count(moved_kw_); ++site) {
        move_site(*cuts[lane], site, lane, slope_of(*cuts[lane], site));
      }
    }
    solve(corner_);
    lanes &= ~collapsed_;
    linearise(corner_, cuts, lanes);
    for (int lane = 0; lane < kLanes; ++lane) {
      if (!lanes[lane]) continue;
      // What the sites at the wrong end would add, against how near the verdict is.
      const double excess = limits_.excess(corner_, cuts[lane]->limit, lane);
      const double gain = worst_excess(*cuts[lane], lane) - excess;
      lanes[lane] = gain > std::max(kLeastGain, std::abs(excess - ceiling[lane]) / 4);
    }
  }
}

// Moves the sites in doubt to their other ends. The mean of a site's slopes at the two ends then
// says which is worse, and the climb starts again from there.
void WorstCorners::try_other_ends(const Cuts& cuts, LaneSet lanes, const Lanes& ceiling) {
  std::array<Cut, kLanes> others;
  Cuts other_cuts{};
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    other_cuts[lane] = &(others[lane] = *cuts[lane]);
    for (int site = 0; site < count(moved_kw_); ++site) {
      if (doubtful_gain(others[lane], site, lane) == 0) continue;
      move_site(others[lane], site, lane, slope_[site][lane] > 0 ? -1 : 1);
    }
  }
  solve(corner_);
  lanes &= ~collapsed_;
  linearise(corner_, other_cuts, lanes);
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    // Sites that are worse only when they move together do not show in their own slopes.
    if (worst_excess(others[lane], lane) > worst_excess(*cuts[lane], lane)) {
      std::swap(others[lane], *cuts[lane]);
    }
    bool differs = false;
    for (int site = 0; site < count(moved_kw_); ++site) {
      const double first = slope_of(*cuts[lane], site);
      const double sum = first + slope_of(others[lane], site);
      differs = differs || (sum > 0) != (first > 0);
      others[lane].push[2 * site + kUpper] = std::max(sum, 0.0);
      others[lane].push[2 * site + kLower] = std::max(-sum, 0.0);
    }
    lanes[lane] = differs;
  }
  climb(other_cuts, lanes, ceiling);
  for (int lane = 0; lane < kLanes; ++lane) {
    if (lanes[lane] && !collapsed_[lane] &&
        worst_excess(others[lane], lane) > worst_excess(*cuts[lane], lane)) {
      *cuts[lane] = std::move(others[lane]);
    }
  }
}

// What a site's other end might add to the lane's last cut.
double WorstCorners::doubtful_gain(const Cut& cut, int site, int lane) const {
  const double share =
      limits_.sums_turned_currents(cut.limit) ? kDoubtfulTurnedShare : kDoubtfulShare;
  return std::max(share * size_[site][lane] - std::abs(slope_[site][lane]), 0.0) *
         (width_kw_[2 * site + kLower][lane] + width_kw_[2 * site + kUpper][lane]);
}

void WorstCorners::move_site(const Cut& cut, int site, int lane, double slope) {
  const double lower_kw = exports_count(cut, lane) ? width_kw_[2 * site + kLower][lane] : 0;
  moved_kw_[site][lane] = slope > 0 ? width_kw_[2 * site + kUpper][lane] : -lower_kw;
}

void WorstCorners::linearise(TreeFlow& flow, const Cuts& cuts, LaneSet lanes) {
  std::vector<Seed> seeds;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (lanes[lane]) seeds.push_back(limits_.gradient(flow, cuts[lane]->limit, lane));
  }
  std::ranges::sort(seeds, {}, &Seed::terminal);
  std::ranges::fill(marginal_, Phasors{});
  flow.differentiate({Lanes{}, seeds, marginal_, adjoint_scratch_}, kAdjointTolerance);

  for (const Seed& seed : seeds) {
    cuts[seed.lane]->push.resize(width_kw_.size());
    cuts[seed.lane]->at_base = limits_.excess(flow, cuts[seed.lane]->limit, seed.lane);
  }
  const std::vector<Lanes>& point_kw = &flow == &centre_ ? centre_kw_ : moved_kw_;
  for (int site = 0; site < count(slope_); ++site) {
    const Attachment& place = tree_.sites[site];
    const Lanes slope = flow.price(marginal_, place);
    for (const Seed& seed : seeds) {
      const int lane = seed.lane;
      Cut& cut = *cuts[lane];
      cut.push[2 * site + kUpper] = std::max(slope[lane], 0.0);
      cut.push[2 * site + kLower] = exports_count(cut, lane) ? std::max(-slope[lane], 0.0) : 0;
      cut.at_base -= slope[lane] * point_kw[site][lane];
      double squared = 0;
      for (int phase = 0; phase < tree_.phases; ++phase) {
        if (!tree_.carries(place.phases, phase)) continue;
        squared += marginal_[place.node * tree_.phases + phase].squared(lane);
      }
      slope_[site][lane] = slope[lane];
      size_[site][lane] = std::sqrt(squared * place.share);
    }
  }
}

double WorstCorners::worst_excess(const Cut& cut, int lane) const {
  double excess = cut.at_base;
  for (int end = 0; end < count(width_kw_); ++end) excess += cut.push[end] * width_kw_[end][lane];
  return excess;
}

}  // namespace sunflock::internal
