#pragma once

#include <span>

#include "engine/solver/cone/cone_point.hpp"

namespace sunflock::internal {

// Prices that prove a bound, as one node sees them.
struct NodeProof {
  double y = 0;
  double w = 0;
  double per_v = 0;  // What is left of the Lagrangian's slope in the node's voltage.
};

// A lower bound on  port_price * port - y . (the sites' power)  over every flow of the cone within
// the voltage limits and ratings, with the y that it writes. It holds for any point whatever, and
// is tight at an optimal one.
double dual_value(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                  const ConePoint& point, double port_price, std::span<NodeProof> proof);

}  // namespace sunflock::internal
