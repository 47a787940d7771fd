// The branch flow model (13)-(19) of a balanced feeder. Line n feeds node n. With P and Q the power
// that arrives there, v the square of its voltage and l the square of the line's current,
//
//     P = demand + g v + the sum over children of (P + r l),   and Q likewise with b and x    (13)
//     v = t v[parent] - 2 (r P + x Q) - (r^2 + x^2) l                                         (14)
//     l = (P^2 + Q^2) / v + waste,   waste >= 0.                                              (15)
//
// Without waste this is the AC power flow. With it, r * waste is a loss that no real line has.
#pragma once

#include <span>
#include <vector>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

struct ConeLine {
  int parent = kNone;
  double r = 0;
  double x = 0;
  double turns = 1;  // t
  double g = 0;
  double b = 0;
  double source_v = 1;  // Stands in for v[parent] where there is no parent.
  double min_v = 0;     // Both are finite and positive.
  double max_v = 0;
  double max_l = kNoLimit;
  bool is_source = false;  // The line is a source's own impedance, which lies before the port.
  int bus = 0;
  int rated_branch = kNone;

  double z_squared() const { return r * r + x * x; }
  double metered_r() const { return is_source ? 0 : r; }
};

struct LineFlow {
  double p = 0;
  double q = 0;
  double v = 1;
  double l = 0;

  double least_l() const { return (p * p + q * q) / v; }
};

// What a node draws in one slot. At a price y its sites take  sites_kw - elasticity * y.
struct NodeDemand {
  double sites_kw = 0;
  double elasticity = 0;
  double loads_kw = 0;  // The feeder's own.
  double kvar = 0;
};

// All the trees as one list, parents first.
struct ConeFeeder {
  // Throws InputError for a feeder with three phases.
  ConeFeeder(const Grid& grid, std::span<const RadialTree> trees, const Matrix& reactive_kvar);

  std::vector<ConeLine> lines;
  std::vector<int> site_line;
  std::vector<std::vector<NodeDemand>> fixed_demand;  // For each slot: loads_kw and kvar.
};

inline double parent_v(const ConeLine& line, std::span<const LineFlow> flows) {
  return line.parent == kNone ? line.source_v : flows[line.parent].v;
}

// Solves for the flows by sweeps, starting from those given, with each node's `elasticity` ignored.
// Returns false, and leaves the lossless flows, where the feeder cannot carry the demand.
bool solve_branch_flow(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                       std::span<const double> waste, std::span<LineFlow> flows);

// The flows without losses, at the voltages of no load.
void lossless_flow(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                   std::span<LineFlow> flows);

double port_power_kw(std::span<const ConeLine> lines, std::span<const LineFlow> flows);

}  // namespace sunflock::internal
