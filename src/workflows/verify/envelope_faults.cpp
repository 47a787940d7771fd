#include "workflows/verify/envelope_faults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/network/tree_flow.hpp"
#include "model/parallel.hpp"
#include "workflows/planning/feeder_replay.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostLimitsClimbed = 100;  // For each tree and slot.
constexpr int kMostMoves = 4;
constexpr double kFlowTolerancePu = 1e-6;

// A corner at which the homes of each phase, and those on several phases, take one end together.
class PhaseCorner {
 public:
  static std::vector<PhaseCorner> all_for(std::span<const Site> homes) {
    unsigned present = 0;
    for (const Site& home : homes) present |= group_of(home);
    std::vector<PhaseCorner> corners;
    for (unsigned groups = 0; groups <= present; ++groups) {
      if ((groups & ~present) == 0) corners.push_back(PhaseCorner(groups));
    }
    return corners;
  }

  bool is_at_max(const Site& home) const { return (groups_at_max_ & group_of(home)) != 0; }

  Matrix grid_kw(std::span<const Site> homes, const Envelopes& envelopes) const {
    Matrix result = envelopes.min_grid_kw;
    for (int home = 0; home < count(homes); ++home) {
      if (!is_at_max(homes[home])) continue;
      std::ranges::copy(envelopes.max_grid_kw.row(home), result.row(home).begin());
    }
    return result;
  }

  std::string in_words(std::span<const Site> homes) const {
    std::array<std::set<std::string>, 2> phases;
    for (const Site& home : homes) phases[is_at_max(home)].insert(phase_letters(home.phases));
    if (phases[1].empty()) return "with every home at its min_grid_kw, ";
    if (phases[0].empty()) return "with every home at its max_grid_kw, ";
    return fmt::format(
        "with the homes on {} at their max_grid_kw and the rest at their min_grid_kw, ",
        fmt::join(phases[1], " and "));
  }

 private:
  explicit PhaseCorner(unsigned groups_at_max) : groups_at_max_(groups_at_max) {}

  static unsigned group_of(const Site& home) {
    return phase_count(home.phases) == 1 ? static_cast<unsigned>(home.phases) : 8;
  }

  unsigned groups_at_max_;
};

std::vector<Constraint> constraints_of(const Grid& grid, const RadialTree& tree) {
  std::vector<Constraint> constraints;
  for (int at = 0; at < tree.terminals(); ++at) {
    const Node& node = tree.nodes[at / tree.phases];
    if (!tree.carries(node.phases, at % tree.phases)) continue;
    if (grid.keep_ratings && node.rated_branch != kNone) constraints.push_back({Limit::rating, at});
    if (node.is_source) continue;
    if (node.limits.min_pu > 0) constraints.push_back({Limit::low_voltage, at});
    if (node.limits.max_pu < kNoLimit) constraints.push_back({Limit::high_voltage, at});
  }
  return constraints;
}

// Hill climbing on one tree in one block of slots. It writes only their entries of the matrices.
class Climb {
 public:
  Climb(const Grid& grid, const RadialTree& tree, SlotBlock slots, const Envelopes& envelopes,
        const Matrix& reactive_kvar, Matrix& scratch_kw, Matrix& worst_kw)
      : tree_(tree),
        slots_(slots),
        envelopes_(envelopes),
        reactive_kvar_(reactive_kvar),
        grid_kw_(scratch_kw),
        worst_kw_(worst_kw),
        flow_(grid, tree, slots),
        constraints_(constraints_of(grid, tree)),
        worst_excess_(all_lanes(-kNoLimit)) {}

  void run(std::span<const Matrix> corners_kw) {
    const std::array<std::vector<Start>, kLanes> starts = choose_starts(corners_kw);
    for (int rank = 0; rank < kMostLimitsClimbed; ++rank) {
      std::array<const Start*, kLanes> chosen{};
      for (int lane = 0; lane < slots_.size; ++lane) {
        if (rank >= count(starts[lane])) continue;
        chosen[lane] = &starts[lane][rank];
        copy_slot(corners_kw[chosen[lane]->corner], lane, grid_kw_);
      }
      if (std::ranges::count(chosen, nullptr) == kLanes) return;
      for (int moves = 0; moves < kMostMoves; ++moves) {
        solve(chosen);
        if (!move_uphill(chosen)) break;
      }
    }
  }

 private:
  struct Start {
    Constraint constraint;
    int corner = 0;  // The one at which it is nearest its limit.
    double most = -kNoLimit;
    double least = kNoLimit;

    // Its distance from the limit, in multiples of how far the corners move it.
    double distance() const { return -most / (most - least + 1e-4); }
  };

  std::array<std::vector<Start>, kLanes> choose_starts(std::span<const Matrix> corners_kw) {
    std::array<std::vector<Start>, kLanes> starts;
    for (int lane = 0; lane < slots_.size; ++lane) {
      for (const Constraint constraint : constraints_) starts[lane].push_back({constraint});
      copy_slot(corners_kw.front(), lane, grid_kw_);
    }
    for (int corner = 0; corner < count(corners_kw); ++corner) {
      flow_.solve(corners_kw[corner], reactive_kvar_, kFlowTolerancePu);
      for (int lane = 0; lane < slots_.size; ++lane) {
        for (Start& start : starts[lane]) {
          const double excess = flow_.excess(start.constraint, lane);
          if (excess > start.most) start.most = excess, start.corner = corner;
          start.least = std::min(start.least, excess);
        }
      }
    }
    for (std::vector<Start>& list : starts) {
      // A rating is near its limit at both ends, so the corners can seem to move it little.
      std::erase_if(list, [](const Start& start) {
        return start.constraint.limit == Limit::rating ? start.most < -0.25 : start.distance() > 2;
      });
      std::ranges::stable_sort(list, {}, &Start::distance);
    }
    return starts;
  }

  void copy_slot(const Matrix& from, int lane, Matrix& to) const {
    const int slot = slots_.first + lane;
    for (const Attachment& home : tree_.sites) to(home.index, slot) = from(home.index, slot);
  }

  void solve(const std::array<const Start*, kLanes>& chosen) {
    const LaneSet unsolved = flow_.solve(grid_kw_, reactive_kvar_, kFlowTolerancePu);
    for (int lane = 0; lane < slots_.size; ++lane) {
      if (chosen[lane] == nullptr) continue;
      const double excess =
          unsolved[lane] ? kNoLimit : flow_.excess(chosen[lane]->constraint, lane);
      if (excess <= worst_excess_[lane]) continue;
      worst_excess_[lane] = excess;
      copy_slot(grid_kw_, lane, worst_kw_);
    }
  }

  // Puts each home at the end that is worse for its lane's limit. Returns whether any moved.
  bool move_uphill(const std::array<const Start*, kLanes>& chosen) {
    std::vector<Seed> seeds;
    for (int lane = 0; lane < slots_.size; ++lane) {
      if (chosen[lane] == nullptr) continue;
      seeds.push_back(flow_.excess_gradient(chosen[lane]->constraint, lane));
    }
    std::ranges::sort(seeds, {}, &Seed::terminal);
    std::vector<Phasors> marginal(tree_.terminals());
    std::vector<Phasors> scratch(marginal.size());
    flow_.differentiate({Lanes{}, seeds, marginal, scratch}, 1e-3);
    bool has_moved = false;
    for (const Attachment& home : tree_.sites) {
      const Lanes slope = flow_.price(marginal, home);
      for (const Seed& seed : seeds) {
        const int slot = slots_.first + seed.lane;
        const Matrix& end_kw =
            slope[seed.lane] > 0 ? envelopes_.max_grid_kw : envelopes_.min_grid_kw;
        has_moved = has_moved || grid_kw_(home.index, slot) != end_kw(home.index, slot);
        grid_kw_(home.index, slot) = end_kw(home.index, slot);
      }
    }
    return has_moved;
  }

  const RadialTree& tree_;
  SlotBlock slots_;
  const Envelopes& envelopes_;
  const Matrix& reactive_kvar_;
  Matrix& grid_kw_;
  Matrix& worst_kw_;
  TreeFlow flow_;
  std::vector<Constraint> constraints_;
  Lanes worst_excess_;
};

// For each tree and slot, the homes' power at the worst point that the climbs reach.
Matrix worst_point_kw(const Grid& grid, const FeederReplay& replay, const Envelopes& envelopes,
                      std::span<const Matrix> corners_kw) {
  std::vector<RadialTree> trees = make_radial_trees(grid, replay.sites());
  for (RadialTree& tree : trees) tree = reduce(tree, {});
  Matrix worst_kw = envelopes.min_grid_kw;
  Matrix scratch_kw = worst_kw;
  const int slots = worst_kw.columns();
  const int blocks = SlotBlock::count_for(slots);
  parallel_for(blocks * count(trees), [&](int task) {
    Climb(grid, trees[task / blocks], SlotBlock::number(task % blocks, slots), envelopes,
          replay.reactive_kvar(), scratch_kw, worst_kw)
        .run(corners_kw);
  });
  return worst_kw;
}

}  // namespace

std::vector<std::string> envelope_faults(const Case& problem, const Envelopes& envelopes,
                                         double port_tolerance_kw) {
  const FeederReplay replay(problem);
  std::vector<std::string> faults;
  const auto check = [&](const Matrix& grid_kw, const std::string& prefix) {
    for (const std::string& limit :
         broken_limits(problem.grid, replay(grid_kw), problem.horizon, port_tolerance_kw)) {
      faults.push_back(prefix + limit);
    }
  };
  std::vector<Matrix> corners_kw;
  for (const PhaseCorner corner : PhaseCorner::all_for(replay.sites())) {
    corners_kw.push_back(corner.grid_kw(replay.sites(), envelopes));
    check(corners_kw.back(), corner.in_words(replay.sites()));
  }
  if (faults.empty()) {
    check(worst_point_kw(problem.grid, replay, envelopes, corners_kw),
          "with some homes at their min_grid_kw and the rest at their max_grid_kw, ");
  }
  return faults;
}

}  // namespace sunflock::internal
