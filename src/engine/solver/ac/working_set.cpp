#include "engine/solver/ac/working_set.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/tolerances.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

constexpr int kFirstCapacity = 96;

}  // namespace

Lanes voltage_excess_pu(const TreeFlow& tree_flow) {
  const WorstExcess worst = tree_flow.worst_excess();
  Lanes excess;
  for (int lane = 0; lane < kLanes; ++lane) {
    excess[lane] =
        std::max(worst.of(Limit::low_voltage)[lane], worst.of(Limit::high_voltage)[lane]);
  }
  return excess;
}

WorkingSet::WorkingSet(const RadialTree& tree, bool is_rigid)
    : capacity_(std::min(kFirstCapacity, 3 * tree.terminals() + 2)),
      is_rigid_(is_rigid),
      excess_(tree.terminals()),
      peaks_(tree.terminals()) {
  for (auto& lane : lanes_) lane.reserve(capacity_);
}

int WorkingSet::longest() const {
  return count(*std::ranges::max_element(lanes_, {}, [](const auto& lane) { return lane.size(); }));
}

bool WorkingSet::has_price() const {
  return std::ranges::any_of(lanes_, [](const std::vector<WorkingLimit>& lane) {
    return std::ranges::any_of(lane, [](const WorkingLimit& limit) { return limit.price > 0; });
  });
}

double WorkingSet::update(const TreeFlow& tree_flow) {
  const WorstExcess excess = tree_flow.worst_excess();
  double worst = -kNoLimit;
  for (int lane = 0; lane < tree_flow.slots().size; ++lane) {
    refresh(tree_flow, lane);
    for (const Limit limit : kTreeLimits) {
      const double tolerances = excess.of(limit)[lane] / tolerance_of(limit);
      worst = std::max(worst, tolerances);
      if (tolerances > (is_rigid_ ? 1 : 0)) add_peaks(tree_flow, limit, lane);
    }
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
        tree_flow.is_limited({limit, at}) ? tree_flow.excess({limit, at}, lane) : 0;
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
