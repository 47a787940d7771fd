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

#include "model/feeder.hpp"

namespace sunflock::internal {

inline constexpr int kNone = -1;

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
};

// Where a site or one of the feeder's own loads hangs.
struct Attachment {
  int index = 0;  // Of the site or the load.
  int node = 0;
  Phases phases = Phases::abc;
  double share = 1;  // Of its power, for each phase.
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
