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
  bool has_loop = false;  // Whether a current can circulate among its branches.
};

// One of the branches between a bus and its parent.
struct LinkBranch {
  const Branch* branch = nullptr;
  int index = 0;
};

// The bus that a link feeds.
struct LinkEnd {
  const Feeder& feeder;
  int model_phases = 1;  // 1 for the balanced equivalent, or 3.
  int bus = 0;
  Phases parent_phases = Phases::abc;
};

// Joins a bus to its parent through one branch, or several in parallel.
Link make_link(const LinkEnd& end, std::span<const LinkBranch> branches);

Link make_source_link(const Grid& grid, const Source& source);

PhaseMatrix shunt_block(int model_phases, const Shunt& shunt);

// The pairs of phases that an element between these phases lies across, and its share on each.
template <class Visit>
void for_each_pair(Phases phases, const Visit& visit) {
  for (const Phases pair : {Phases::ab, Phases::bc, Phases::ac}) {
    if ((pair & phases) == pair) visit(pair, phases == Phases::abc ? 1.0 / 3 : 1.0);
  }
}

inline int first_phase(Phases set) { return std::countr_zero(static_cast<unsigned>(set)); }
inline int last_phase(Phases set) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(set))) - 1;
}

// The voltage of a phase in a balanced set of size 1.
Complex unit_phasor(int phase);

PhaseMatrix& operator+=(PhaseMatrix& total, const PhaseMatrix& other);

inline bool is_zero(const PhaseMatrix& block) { return block == PhaseMatrix{}; }

}  // namespace sunflock::internal
