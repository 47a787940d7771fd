#include "engine/solver/ac/working_set.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/tolerances.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

constexpr int kFirstCapacity = 96;

bool is_limited(const TreeFlow& tree_flow, Limit limit, int terminal) {
  const RadialTree& tree = tree_flow.tree();
  const Node& node = tree.nodes[terminal / tree.phases];
  if (!tree.carries(node.phases, terminal % tree.phases)) return false;
  return limit == Limit::rating ? node.rated_branch != kNone : !node.is_source;
}

// The squares of the extreme voltages and loadings in each lane.
struct Extremes {
  Lanes lowest = all_lanes(kNoLimit);
  Lanes highest{};
  Lanes loading{};
};

Extremes find_extremes(const TreeFlow& tree_flow) {
  Extremes extremes;
  const RadialTree& tree = tree_flow.tree();
  for (int index = 0; index < count(tree.nodes); ++index) {
    const Node& node = tree.nodes[index];
    for (int phase = 0; phase < tree.phases; ++phase) {
      if (!tree.carries(node.phases, phase)) continue;
      const int at = index * tree.phases + phase;
      for (int lane = 0; !node.is_source && lane < kLanes; ++lane) {
        const double squared = tree_flow.voltage(at).squared(lane);
        extremes.lowest[lane] = std::min(extremes.lowest[lane], squared);
        extremes.highest[lane] = std::max(extremes.highest[lane], squared);
      }
      if (!tree_flow.grid().keep_ratings || node.rated_branch == kNone) continue;
      const double scale = 1 / (node.rating * node.rating);
      for (int lane = 0; lane < kLanes; ++lane) {
        extremes.loading[lane] =
            std::max(extremes.loading[lane], scale * tree_flow.current(at).squared(lane));
      }
    }
  }
  return extremes;
}

}  // namespace

Lanes voltage_excess_pu(const TreeFlow& tree_flow) {
  const Extremes extremes = find_extremes(tree_flow);
  Lanes excess;
  for (int lane = 0; lane < kLanes; ++lane) {
    excess[lane] = std::max(tree_flow.grid().voltage_min_pu - std::sqrt(extremes.lowest[lane]),
                            std::sqrt(extremes.highest[lane]) - tree_flow.grid().voltage_max_pu);
  }
  return excess;
}

WorkingSet::WorkingSet(const RadialTree& tree, bool is_rigid)
    : capacity_(std::min(kFirstCapacity, 3 * tree.terminals())),
      is_rigid_(is_rigid),
      excess_(tree.terminals()),
      peaks_(tree.terminals()) {
  for (auto& lane : lanes_) lane.reserve(capacity_);
}

int WorkingSet::longest() const {
  return count(*std::ranges::max_element(lanes_, {}, [](const auto& lane) { return lane.size(); }));
}

double WorkingSet::update(const TreeFlow& tree_flow) {
  const Extremes extremes = vectorised([&] { return find_extremes(tree_flow); });
  double worst = -kNoLimit;
  for (int lane = 0; lane < tree_flow.slots().size; ++lane) {
    refresh(tree_flow, lane);
    const auto check = [&](Limit limit, double excess) {
      const double tolerances = excess / tolerance_of(limit);
      worst = std::max(worst, tolerances);
      if (tolerances > (is_rigid_ ? 1 : 0)) add_peaks(tree_flow, limit, lane);
    };
    check(Limit::low_voltage, tree_flow.grid().voltage_min_pu - std::sqrt(extremes.lowest[lane]));
    check(Limit::high_voltage, std::sqrt(extremes.highest[lane]) - tree_flow.grid().voltage_max_pu);
    check(Limit::rating, std::sqrt(extremes.loading[lane]) - 1);
  }
  return worst;
}

void WorkingSet::refresh(const TreeFlow& tree_flow, int lane) {
  for (WorkingLimit& working : lanes_[lane]) {
    working.excess = tree_flow.excess(working.constraint, lane);
    working.idle_rounds = working.price > 0 ? 0 : working.idle_rounds + 1;
  }
  const int kept_rounds = count(lanes_[lane]) == capacity_ ? 0 : tuning::kUnpricedRoundsKept;
  std::erase_if(lanes_[lane],
                [&](const WorkingLimit& working) { return working.idle_rounds > kept_rounds; });
}

// Neighbours on the tree break a limit together, and mending the worst mends the others.
void WorkingSet::mark_peaks(const TreeFlow& tree_flow, Limit limit, int lane) {
  const RadialTree& tree = tree_flow.tree();
  for (int at = 0; at < tree.terminals(); ++at) {
    peaks_[at] = excess_[at] =
        is_limited(tree_flow, limit, at) ? tree_flow.excess({limit, at}, lane) : 0;
    const int parent = tree.nodes[at / tree.phases].parent;
    if (parent == kNone) continue;
    const int above = parent * tree.phases + at % tree.phases;
    peaks_[excess_[at] > excess_[above] ? above : at] = 0;
  }
}

void WorkingSet::add_peaks(const TreeFlow& tree_flow, Limit limit, int lane) {
  mark_peaks(tree_flow, limit, lane);
  std::vector<WorkingLimit>& list = lanes_[lane];
  for (const WorkingLimit& working : list) {
    if (working.constraint.limit == limit) peaks_[working.constraint.terminal] = 0;
  }
  for (int wanted = std::max(tuning::kLimitsAddedInRound, count(list) / 4); wanted > 0; --wanted) {
    const auto peak = std::ranges::max_element(peaks_);
    if (*peak <= 0) return;
    if (count(list) == capacity_) capacity_ *= 2;
    list.push_back({{limit, static_cast<int>(peak - peaks_.begin())}, *peak});
    *peak = 0;
  }
}

}  // namespace sunflock::internal
