#include "workflows/envelopes/corner_check.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "engine/network/tolerances.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr double kBaseTolerancePu = 1e-7;
constexpr int kMostSearched = 12;  // In one check. The other limits are held by their bounds.
constexpr double kMargin = 0.002;  // Of a limit's room at the base point, for the error of its cut.
constexpr double kLooseShare = 0.01;  // Of a limit's room at the base point.

// Voltages and ratings are met within the same figure. The ranges may use a fifth of it.
constexpr double kTolerance = std::min(kVoltageTolerancePu, kRatingTolerance);
constexpr double kSlack = 0.2 * kTolerance;

// A base point within its tolerance keeps its ranges within it too.
double ceiling_for(double base_excess) {
  const double allowed = std::max(base_excess, 0.0);
  if (base_excess > kTolerance) return allowed + kSlack;
  return std::max(std::min(allowed + kSlack, 0.9 * kTolerance), allowed + 0.01 * kTolerance);
}

// The share of the widths that brings a limit within its room. An excess that is concave in the
// widths, as an upper voltage's is, falls a little less than they do.
double safe_share(double room_used) { return room_used <= 1 ? 1 : std::pow(room_used, -1.25); }

}  // namespace

CornerCheck::CornerCheck(const EnvelopeInputs& inputs, const RadialTree& tree,
                         const TreeLimits& limits, SlotBlock block, Matrix& scratch_kw)
    : inputs_(inputs),
      tree_(tree),
      limits_(limits),
      base_(inputs.grid, tree, block),
      corners_(inputs, tree, limits, block, scratch_kw),
      ceiling_(limits.size()),
      bound_(limits.size()) {
  const LaneSet unsolved = base_.solve(inputs.grid_kw, inputs.reactive_kvar, kBaseTolerancePu);
  for (int lane = 0; lane < block.size; ++lane) solvable_[lane] = !unsolved[lane];
  LaneSet exports_count;
  if (inputs.import_limits_narrow_exports) exports_count.set();
  limits.survey(base_, corners_.rooms(), survey_);
  base_excess_ = survey_.excess;
  for (int limit = 0; limit < limits.size(); ++limit) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const double excess = base_excess_[limit][lane];
      ceiling_[limit][lane] = ceiling_for(excess);
      if (excess > kTolerance && limits[limit].limits_import()) exports_count.reset(lane);
    }
  }
  corners_.count_exports_in(exports_count);
}

CheckOutcome CornerCheck::run(Slots& slots, LaneSet lanes, bool is_rough) {
  is_rough_ = is_rough;
  outcome_ = {};
  next_cut_ = searched_ = {};
  most_used_settled_ = {};
  const Lanes checked_share = start(slots, lanes);
  while (true) {
    find_most_used();
    const Picks picks = pick_limits(lanes & ~corners_.collapsed(), slots);
    if (std::ranges::count(picks, kNone) == kLanes || inputs_.out_of_time()) break;
    confirm(picks, slots);
  }
  if (tree_.phases == 3 && !is_rough && std::ranges::max(most_used_open_) > 1) {
    // Where the homes of each phase agree, every street is near a worst corner of its own at once.
    for (const Phases set : {Phases::a, Phases::b, Phases::c, Phases::ab, Phases::ac, Phases::bc}) {
      corners_.solve_phase_corner(set);
      survey(corners_.flow());
    }
    find_most_used();
  }
  outcome_.collapsed = corners_.collapsed();
  for (int lane = 0; lane < kLanes; ++lane) {
    outcome_.safe_share[lane] =
        checked_share[lane] * safe_share(std::max(most_used_settled_[lane], most_used_open_[lane]));
  }
  return outcome_;
}

// Returns the share of the widths that will be checked.
Lanes CornerCheck::start(const Slots& slots, LaneSet lanes) {
  std::vector<Lanes> width_kw(2 * tree_.sites.size());
  for (int lane = 0; lane < kLanes; ++lane) {
    for (int end = 0; lanes[lane] && end < count(width_kw); ++end) {
      width_kw[end][lane] = slots[lane].ranges.width_kw[end];
    }
  }
  corners_.set_widths(width_kw);
  std::ranges::fill(bound_, all_lanes(kNoLimit));
  survey(base_);
  const Lanes share = is_rough_ ? solvable_share() : all_lanes(1);
  for (Lanes& kw : width_kw) std::ranges::transform(kw, share, kw.begin(), std::multiplies());
  corners_.set_widths(std::move(width_kw));
  corners_.solve_centre();
  return share;
}

// Far past a voltage limit the power flow is slow or has no solution, and gives poor cuts.
Lanes CornerCheck::solvable_share() {
  constexpr double kMostOvershootPu = 0.05;
  Lanes overshoot = all_lanes(1);
  for (int limit = 0; limit < limits_.size() && limits_[limit].is_voltage(); ++limit) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const double base = base_excess_[limit][lane];
      const double reach_pu = 3 * std::max(-base, 0.0) + kMostOvershootPu;
      overshoot[lane] = std::max(overshoot[lane], (bound_[limit][lane] - base) / reach_pu);
    }
  }
  Lanes share;
  for (int lane = 0; lane < kLanes; ++lane) {
    outcome_.broken[lane] = overshoot[lane] > 1;
    share[lane] = std::pow(overshoot[lane], -0.75);  // A bound grows faster than the widths.
  }
  return share;
}

void CornerCheck::survey(const TreeFlow& flow) {
  limits_.survey(flow, corners_.rooms(), survey_);
  vectorised([&] {
    for (int limit = 0; limit < limits_.size(); ++limit) {
      Lanes least;
      for (int lane = 0; lane < kLanes; ++lane) {
        least[lane] = std::min(bound_[limit][lane], survey_.bound[limit][lane]);
      }
      bound_[limit] = least;
    }
  });
}

void CornerCheck::find_most_used() {
  Lanes most = all_lanes(1);
  Lanes worst = all_lanes(kNone);
  vectorised([&] {
    for (int limit = 0; limit < limits_.size(); ++limit) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const double base = base_excess_[limit][lane];
        const double used = (bound_[limit][lane] - base) / (ceiling_[limit][lane] - base);
        worst[lane] = used > most[lane] ? limit : worst[lane];
        most[lane] = std::max(most[lane], used);
      }
    }
  });
  most_used_open_ = most;
  most_used_limit_ = worst;
}

// First the cuts that stopped the filling. Then the limit whose bound uses most of its room.
CornerCheck::Picks CornerCheck::pick_limits(LaneSet lanes, const Slots& slots) {
  Picks picks;
  picks.fill(kNone);
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    const std::vector<Cut>& cuts = slots[lane].cuts;
    int& next = next_cut_[lane];
    while (next < count(cuts) && !cuts[next].is_binding) ++next;
    if (next < count(cuts)) {
      picks[lane] = cuts[next++].limit;
    } else if (searched_[lane]++ < kMostSearched) {
      picks[lane] = static_cast<int>(most_used_limit_[lane]);
    }
  }
  return picks;
}

Cut& CornerCheck::cut_for(int limit, int lane, std::vector<Cut>& cuts) const {
  const auto found = std::ranges::find(cuts, limit, &Cut::limit);
  if (found != cuts.end()) return *found;
  // Every home moves a current a little, through the voltage, and one thin cable must not stop
  // them.
  const double base = base_excess_[limit][lane];
  return cuts.emplace_back(Cut{.limit = limit,
                               .target = base < 0 ? kMargin * base : base,
                               .most_given_up = limits_[limit].is_voltage() ? 0.01 : 0.05});
}

void CornerCheck::confirm(const Picks& picks, Slots& slots) {
  WorstCorners::Cuts cuts{};
  Lanes ceiling{};
  for (int lane = 0; lane < kLanes; ++lane) {
    if (picks[lane] == kNone) continue;
    cuts[lane] = &cut_for(picks[lane], lane, slots[lane].cuts);
    ceiling[lane] = ceiling_[picks[lane]][lane];
  }
  corners_.find(cuts, ceiling);
  survey(corners_.flow());
  for (int lane = 0; lane < kLanes; ++lane) {
    if (cuts[lane] != nullptr && !corners_.collapsed()[lane]) judge(*cuts[lane], lane);
  }
}

void CornerCheck::judge(const Cut& cut, int lane) {
  const double excess = corners_.worst_excess(cut, lane);
  settle(cut.limit, lane, excess);
  if (excess <= ceiling_[cut.limit][lane]) {
    const double room = std::max(-base_excess_[cut.limit][lane], 0.0);
    const double unused = cut.target - excess;
    if (cut.is_binding && unused > std::max(kLooseShare * room, kTolerance))
      outcome_.loose.set(lane);
    return;
  }
  outcome_.broken.set(lane);

  if (!is_rough_ || !limits_[cut.limit].is_voltage()) return;

  // The voltages that break with this one will mostly be mended with it, so they can wait.
  const TreeLimit& broken = limits_[cut.limit];
  for (int limit = cut.limit % 2; limit < limits_.size() && limits_[limit].is_voltage();
       limit += 2) {
    if (limits_[limit].terminal % tree_.phases == broken.terminal % tree_.phases) {
      settle(limit, lane, bound_[limit][lane]);
    }
  }
}

void CornerCheck::settle(int limit, int lane, double worst_excess) {
  const double base = base_excess_[limit][lane];
  most_used_settled_[lane] =
      std::max(most_used_settled_[lane], (worst_excess - base) / (ceiling_[limit][lane] - base));
  bound_[limit][lane] = -kNoLimit;
}

}  // namespace sunflock::internal
