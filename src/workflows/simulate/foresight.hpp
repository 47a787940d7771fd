// The least that a home could have paid, knowing every price, load and sun: a bound on every
// strategy. Its binaries are relaxed, and it heeds the home's own limits but not the feeder's.
//
// The least cost so far is convex and piecewise linear in the energy now stored. A step adds its
// own cost's segments to that function in order of slope, and what then lies outside the battery is
// cut off. So a run of any length is solved exactly, in one pass and in constant memory.
#pragma once

#include <vector>

#include "workflows/simulate/plant.hpp"

namespace sunflock::internal {

struct CostSegment {
  double per_kwh = 0;
  double kwh = 0;
};

struct Foresight {
  double floor_kwh = 0;  // No strategy has been able to go lower.
  double ceiling_kwh = 0;
  double least_kwh = 0;  // Where the function starts,
  double cost = 0;       // and its value there.
  std::vector<CostSegment> segments;

  static Foresight starting(const Battery& battery);

  void step(const Plant& plant, const Conditions& now);

  // With any energy left.
  double least_cost() const;
};

}  // namespace sunflock::internal
