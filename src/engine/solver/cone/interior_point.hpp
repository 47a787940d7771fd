// One slot of the aggregator's step on the cone: minimise
//
//     price * port + stiffness / 2 * (port - anchor)^2 + the port's terms
//         + the sum over nodes of (z - sites_kw)^2 / (2 elasticity)
//
// over the branch flows within the limits, by a primal-dual interior-point method. The cone enters
// as the smooth convex constraint (P^2 + Q^2) / v <= l, and each Newton step runs once up the tree
// and once down it. A solve goes on from the last, and starts afresh only if that is slow.
#pragma once

#include <span>
#include <vector>

#include "engine/solver/cone/line_elimination.hpp"
#include "engine/solver/port_terms.hpp"

namespace sunflock::internal {

// The sizes of a case's powers and prices: every tolerance is relative to them.
struct ConeScale {
  double power_kw = 1;
  double price_per_kwh = 1;
  double accuracy = 1e-7;  // The duality gap of a solve, over power times price.
};

struct SlotProgram {
  int slot = 0;
  std::span<const NodeDemand> demand;
  double price_per_kwh = 0;
  double stiffness = 0;
  double anchor_kw = 0;
  ConeScale scale;
};

// Holds only scratch space, so one serves any number of slots.
class InteriorPoint {
 public:
  InteriorPoint(std::span<const ConeLine> lines, const PortTerms& port);

  void solve(const SlotProgram& program, ConePoint& point);

 private:
  struct Progress {
    double length = 0;  // The part of the Newton step that was taken.
    double error = 0;   // What the linearisation missed, relative to the scale.
  };

  void start_afresh(const SlotProgram& program, ConePoint& point) const;
  bool iterate(const SlotProgram& program, ConePoint& point, int most_steps);
  double mean_complementarity(const ConePoint& point) const;
  Answer eliminate(const SlotProgram& program, const ConePoint& point, double barrier);
  double clear_port(const SlotProgram& program, const Answer& feeder, double port_price) const;
  Progress substitute(const SlotProgram& program, const ConePoint& point, double barrier,
                      double port_price_step);

  std::span<const ConeLine> lines_;
  const PortTerms& port_;
  int inequalities_ = 0;
  std::vector<LineElimination> eliminations_;
  ConePoint step_;
};

}  // namespace sunflock::internal
