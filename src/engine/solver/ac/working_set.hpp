// Of a feeder's many limits only a few bind. Each slot works with those that have a price, and the
// peaks among those that the latest proposal breaks.
#pragma once

#include <array>
#include <vector>

#include "engine/network/tree_flow.hpp"

namespace sunflock::internal {

struct WorkingLimit {
  Constraint constraint;
  double excess = 0;  // At the latest proposal.
  double price = 0;
  int idle_rounds = 0;
};

class WorkingSet {
 public:
  // A rigid tree has no home that can move: there, an excess within tolerance is let be.
  WorkingSet(const RadialTree& tree, bool is_rigid);

  // Returns the worst excess on the tree flow, in tolerances.
  double update(const TreeFlow& tree_flow);

  int capacity() const { return capacity_; }  // It grows only if that many limits bind at once.
  int longest() const;
  bool has_price() const;
  std::span<WorkingLimit> in(int lane) { return lanes_[lane]; }
  std::span<const WorkingLimit> in(int lane) const { return lanes_[lane]; }

 private:
  void refresh(const TreeFlow& tree_flow, int lane);
  void mark_peaks(const TreeFlow& tree_flow, Limit limit, int lane);
  void add_peaks(const TreeFlow& tree_flow, Limit limit, int lane);

  int capacity_;
  bool is_rigid_;
  std::array<std::vector<WorkingLimit>, kLanes> lanes_;
  std::vector<double> excess_;  // Scratch, for each terminal.
  std::vector<double> peaks_;
};

// How far the worst voltage of each lane is outside its limits; negative if all are inside.
Lanes voltage_excess_pu(const TreeFlow& tree_flow);

}  // namespace sunflock::internal
