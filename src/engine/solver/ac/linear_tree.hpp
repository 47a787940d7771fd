// A tree's answer to small changes of active power, without its losses: the linearised DistFlow
// equations about the voltages at no load. With F the change in the power that enters a node, and u
// that of half its squared voltage, each with an entry for each phase,
//
//     u[n] = A[n] u[parent] - M[n] F[n]
//     F[n] = what its sites draw + the sum over children c of B[c] F[c].
//
// The aggregator's step uses it only for how far to move prices. Where they come to rest is decided
// by the exact power flow and its adjoint.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

using RealBlock = std::array<std::array<double, 3>, 3>;  // One phase uses entry [0][0].

struct LinearTree {
  struct Turns {
    RealBlock voltage{};  // A
    RealBlock power{};    // B, transposed.
  };

  struct Line {
    RealBlock drop{};   // M
    int turns = kNone;  // None for the identity.
    std::array<double, 3> weight_below_kw{};

    // The sum over sites of weight * (du / d power)^2, roughly: what a price on u moves u by.
    double voltage_response = 0;

    double resistance = 0;  // Of the whole way to the source.
    int weakest = 0;        // The node on that way whose line has the most |z|^2 * weight below.
  };

  LinearTree(const RadialTree& radial_tree, std::span<const double> weight_kw);

  const RadialTree& tree;
  std::vector<Line> lines;  // One into each node.
  std::vector<Turns> turns;
};

}  // namespace sunflock::internal
