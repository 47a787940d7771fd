#include "engine/solver/ac/working_set.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/network/tolerances.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

constexpr int kFirstCapacity = 96;
constexpr double kMostReactive = 0.99999;  // Of a rating, so that a tangent has a slope.

// With the sign and the order of TreeFlow::excess, but not its scale. For a voltage or a rating.
Lanes excesses(const TreeFlow& tree_flow, Constraint constraint) {
  const auto [limit, at] = constraint;
  const Node& node = tree_flow.tree().nodes[at / tree_flow.tree().phases];
  Lanes allowed = all_lanes(tree_flow.allowed(limit, node, 0));
  for (int lane = 1; tree_flow.tree().margins != nullptr && lane < kLanes; ++lane) {
    allowed[lane] = tree_flow.allowed(limit, node, lane);
  }
  const Phasors& value = limit == Limit::rating ? tree_flow.current(at) : tree_flow.voltage(at);
  const double sign = limit == Limit::low_voltage ? -1 : 1;
  Lanes excess;
  for (int lane = 0; lane < kLanes; ++lane) {
    excess[lane] = sign * (value.squared(lane) / (allowed[lane] * allowed[lane]) - 1);
  }
  return excess;
}

bool exports(const TreeFlow& tree_flow, Constraint constraint, int lane) {
  const int at = constraint.terminal;
  return constraint.limit == Limit::rating &&
         (tree_flow.voltage(at).at(lane) * std::conj(tree_flow.current(at).at(lane))).real() < 0;
}

void linearise(const TreeFlow& tree_flow, int lane, WorkingLimit& working) {
  const auto [limit, at] = working.constraint;
  if (limit != Limit::rating) {
    working.excess = tree_flow.excess(working.constraint, lane);
    working.gradient = tree_flow.excess_gradient(working.constraint, lane);
    return;
  }
  const RadialTree& tree = tree_flow.tree();
  const double per_rating = 1 / tree_flow.allowed(limit, tree.nodes[at / tree.phases], lane);
  const Phasors& voltage = tree_flow.voltage(at);
  const Complex along = voltage.at(lane) / std::sqrt(voltage.squared(lane));
  const Complex loading = per_rating * tree_flow.current(at).at(lane) * std::conj(along);
  const double reactive = std::clamp(loading.imag(), -kMostReactive, kMostReactive);
  const double active = (working.is_on_export ? -1 : 1) * std::sqrt(1 - reactive * reactive);
  working.excess = active * loading.real() + reactive * loading.imag() - 1;
  working.gradient = {at, lane, true, per_rating * Complex(active, reactive) * along};
}

// A bit for each lane in which `left` is the greater.
unsigned lanes_above(const Lanes& left, const Lanes& right) {
  unsigned bits = 0;
  for (int lane = 0; lane < kLanes; ++lane) bits |= (left[lane] > right[lane] ? 1U : 0U) << lane;
  return bits;
}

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
    : is_rigid_(is_rigid), to_add_(tree.terminals()) {
  for (auto& lane : lanes_) lane.reserve(first_capacity(tree));
}

int WorkingSet::first_capacity(const RadialTree& tree) {
  return std::min(kFirstCapacity, 3 * tree.terminals() + 2);
}

bool WorkingSet::empty() const {
  return std::ranges::all_of(lanes_, [](const auto& lane) { return lane.empty(); });
}

Lanes WorkingSet::update(const TreeFlow& tree_flow) {
  for (int lane = 0; lane < kLanes; ++lane) refresh(tree_flow, lane);
  const WorstExcess excess = tree_flow.worst_excess();
  Lanes worst = all_lanes(-kNoLimit);
  for (const Limit limit : kTreeLimits) {
    LaneSet broken;
    for (int lane = 0; lane < tree_flow.slots().size; ++lane) {
      const double tolerances = excess.of(limit)[lane] / tolerance_of(limit);
      worst[lane] = std::max(worst[lane], tolerances);
      broken[lane] = tolerances > (is_rigid_ ? 1 : 0);
    }
    if (broken.none()) continue;
    std::ranges::fill(to_add_, 0);
    if (limit == Limit::port_import || limit == Limit::port_export) {
      to_add_.front() = broken.to_ulong();
    } else {
      vectorised([&] { mark_peaks(tree_flow, limit, broken); });
    }
    add_marked(tree_flow, limit);
  }
  return worst;
}

void WorkingSet::refresh(const TreeFlow& tree_flow, int lane) {
  for (WorkingLimit& working : lanes_[lane]) {
    linearise(tree_flow, lane, working);
    const bool is_priced = working.price > 0 || working.plan_price > 0;
    working.unpriced_rounds = is_priced ? 0 : working.unpriced_rounds + 1;
  }
  std::erase_if(lanes_[lane], [](const WorkingLimit& working) {
    return working.unpriced_rounds > tuning::kUnpricedRoundsKept;
  });
}

// Neighbours on the tree break a limit together, and mending the worst often mends the others.
void WorkingSet::mark_peaks(const TreeFlow& tree_flow, Limit limit, LaneSet lanes) {
  const RadialTree& tree = tree_flow.tree();
  for (int at = 0; at < tree.terminals(); ++at) {
    if (!tree_flow.is_limited({limit, at})) continue;
    const Lanes excess = excesses(tree_flow, {limit, at});
    to_add_[at] = lanes_above(excess, Lanes{}) & lanes.to_ulong();
    const int parent = tree.nodes[at / tree.phases].parent;
    if (to_add_[at] == 0 || parent == kNone) continue;
    const int above = parent * tree.phases + at % tree.phases;
    if (!tree_flow.is_limited({limit, above})) continue;
    const unsigned is_worse = lanes_above(excess, excesses(tree_flow, {limit, above}));
    to_add_[at] &= is_worse;
    to_add_[above] &= ~is_worse;
  }
}

void WorkingSet::add_marked(const TreeFlow& tree_flow, Limit limit) {
  for (int lane = 0; lane < kLanes; ++lane) {
    for (const WorkingLimit& working : lanes_[lane]) {
      if (working.constraint.limit != limit) continue;
      if (working.is_on_export != exports(tree_flow, working.constraint, lane)) continue;
      to_add_[working.constraint.terminal] &= ~(1U << lane);
    }
  }
  for (int at = 0; at < count(to_add_); ++at) {
    for (unsigned bits = to_add_[at]; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      lanes_[lane].push_back({{limit, at}, exports(tree_flow, {limit, at}, lane)});
      linearise(tree_flow, lane, lanes_[lane].back());
    }
  }
}

}  // namespace sunflock::internal
