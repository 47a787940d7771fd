#pragma once

#include <optional>
#include <span>

#include "model/feeder.hpp"

namespace sunflock::internal {

// All that joins a bus to its parent, in per unit: the blocks of radial_tree.hpp. On a balanced
// feeder only entry [0][0] of a block is used.
struct Link {
  Phases phases = Phases::abc;
  PhaseMatrix series{};
  std::optional<PhaseMatrix> turns;
  PhaseMatrix parent_shunt{};
  PhaseMatrix own_shunt{};
  int rated_branch = -1;
  double rating = kNoLimit;
};

// Joins `bus` to its parent through one branch, or several in parallel.
Link make_link(const Grid& grid, std::span<const int> branches, int bus);

Link make_source_link(const Grid& grid, const Source& source);

PhaseMatrix shunt_block(const Grid& grid, const Shunt& shunt);

PhaseMatrix& operator+=(PhaseMatrix& total, const PhaseMatrix& other);

inline bool is_zero(const PhaseMatrix& block) { return block == PhaseMatrix{}; }

}  // namespace sunflock::internal
