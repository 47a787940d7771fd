// Most of a feeder's limits are far from binding. Each slot works with those that have had a price
// lately, and the peaks among those that the latest proposal breaks.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/network/tree_flow.hpp"

namespace sunflock::internal {

// A rating is a circle, and its gradient turns with the flow and vanishes with it. The step needs a
// steady one, so it takes the tangent on one side, at the flow's reactive power.
struct WorkingLimit {
  Constraint constraint;
  bool is_on_export = false;  // That side.
  double excess = 0;          // At the latest proposal, and of a rating over its tangent.
  Seed gradient;
  double price = 0;
  double plan_price = 0;  // The same, but for a repair, whose prices say nothing of costs.
  double margin = 0;      // How far inside the limit a repair aims.
  int unpriced_rounds = 0;
};

class WorkingSet {
 public:
  // A rigid tree has no home that can move: there, an excess within tolerance is let be.
  WorkingSet(const RadialTree& tree, bool is_rigid);

  // The limits of a slot for which there is room from the start.
  static int first_capacity(const RadialTree& tree);

  // Returns each slot's worst excess, in tolerances.
  Lanes update(const TreeFlow& tree_flow);

  bool empty() const;
  std::span<WorkingLimit> in(int lane) { return lanes_[lane]; }
  std::span<const WorkingLimit> in(int lane) const { return lanes_[lane]; }

 private:
  void refresh(const TreeFlow& tree_flow, int lane);
  void mark_peaks(const TreeFlow& tree_flow, Limit limit, LaneSet lanes);
  void add_marked(const TreeFlow& tree_flow, Limit limit);

  bool is_rigid_;
  std::array<std::vector<WorkingLimit>, kLanes> lanes_;
  std::vector<std::uint8_t> to_add_;  // Scratch: for each terminal, a bit for each lane.
};

// How far the worst voltage of each lane is outside its limits; negative if all are inside.
Lanes voltage_excess_pu(const TreeFlow& tree_flow);

}  // namespace sunflock::internal
