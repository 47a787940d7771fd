// The feeder as the solvers see it: trees in per-unit volts and kW, where each node n obeys
//
//     V[n] = A[n] V[parent] - Z[n] J[n]
//     J[n] = conj(S[n] / V[n]) + Y[n] V[n] + the sum over children c of A[c]^H J[c].
//
// V and J have an entry for each phase, and Z (series), Y (shunt) and A (turns) are square blocks
// of that size. A balanced feeder is the same with one phase that carries the power of all three.
#pragma once

#include <span>
#include <vector>

#include "engine/network/tree_controls.hpp"
#include "model/feeder.hpp"

namespace sunflock::internal {

struct Node {
  int parent = kNone;  // None for the first node, which hangs from the ideal source.
  int series = 0;      // Where its blocks start in RadialTree::blocks.
  int turns = kNone;   // None for the identity.
  int shunt = kNone;
  bool draws_power = false;
  bool is_source = false;
  Phases phases = Phases::abc;  // Those that exist here; the others carry nothing.
  int bus = 0;
  int parent_bus = kNone;
  int rated_branch = kNone;
  double rating = kNoLimit;  // The most |J| on any phase.

  // A regulator upstream may stand anywhere in its band, which moves the voltage here by up to
  // this share. The limits are drawn in by it.
  double band = 0;
  VoltageRange limits;
  int controlled = kNone;  // Its place among the nodes whose blocks change from slot to slot.
  bool is_sensed = false;  // A control reads its voltage or its current.
};

// How much further a plan keeps from its limits in each slot. A matrix has a row for each bus, or
// for each branch.
struct Margins {
  Matrix low_pu;
  Matrix high_pu;
  Matrix loading;
  Series port_kw;
};

// A tree that leaves an ideal source. Trees meet only in the port's sum.
struct RadialTree {
  int phases = 1;
  double source_pu = 1;
  std::vector<Node> nodes;      // Parents first.
  std::vector<Complex> blocks;  // Row-major.
  std::vector<Attachment> sites;
  std::vector<Attachment> loads;
  std::vector<Attachment> line_loads;  // Each across its two phases; only with three phases.
  std::vector<Attachment> line_sites;  // The same, for the sites that are between phases.
  TreeControls controls;

  // Limits on its own power from the source, where they are not on the market's position.
  // They are copies, since a planner keeps its trees longer than their Grid.
  Series import_limit_kw;
  Series export_limit_kw;
  const Margins* margins = nullptr;

  int terminals() const { return count(nodes) * phases; }
  bool carries(Phases set, int phase) const { return phases == 1 || has_phase(set, phase); }
  std::span<const Complex> block(int start) const {
    return std::span(blocks).subspan(start, phases * phases);
  }
};

// Orients the branches, merges parallel ones, and converts to per unit. Buses that no source
// reaches are left out. Throws InputError for a loop, and for a site or a kept load that is cut
// off.
std::vector<RadialTree> make_radial_trees(const Grid& grid, std::span<const Site> sites);

// The same flows with fewer nodes: drops spurs that draw nothing, and joins runs of line between
// the nodes that remain. The buses in `pinned_buses` stay.
RadialTree reduce(const RadialTree& whole, std::span<const int> pinned_buses);

}  // namespace sunflock::internal
