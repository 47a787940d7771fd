// The parts of plan_fleet() that a Planner keeps from one solve to the next.
#pragma once

#include <span>
#include <vector>

#include "engine/network/radial_tree.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {

// A feeder with a fleet's sites on it, whole and reduced. It may outlive the Grid.
class FeederTrees {
 public:
  FeederTrees(const Grid& grid, std::span<const Site> sites);

  std::span<const RadialTree> whole() const { return whole_; }
  std::span<const RadialTree> reduced() const { return reduced_; }

  // Puts a bus back into the reduced trees. False if that was done before.
  bool pin(int bus);

  // For the reduced trees, until the next call or pin(). They may be null.
  void keep_margins(const Margins* margins);

 private:
  void reduce_all();

  std::vector<RadialTree> whole_;
  std::vector<int> pinned_buses_;
  std::vector<RadialTree> reduced_;
};

Plan plan_fleet(const Case& problem, Fleet& fleet, FeederTrees& trees, const PlanOptions& options);

// A plan's prices at the fleet's sites: the mean over each site's phases.
Matrix site_prices(const Grid& grid, std::span<const Site> sites, const Plan& plan);

}  // namespace sunflock::internal
