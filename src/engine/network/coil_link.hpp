// Any windings and conductors between two buses, as one link. With i the coils' currents, V the
// bus's voltages and J what it draws, and with F and T the coils' weights at the parent and here,
//
//     Z i + T V = F V[parent]        T' i = J.
//
// Solving for V gives the turns and the series block. What circulates at no load, F' i, is a shunt
// at the parent. Where no coil ends at the neutral, the voltages are made to add up to zero.
#pragma once

#include <optional>
#include <span>

#include "engine/network/link.hpp"

namespace sunflock::internal {

// One branch. Its coils run from the parent, and each has the row of its place in the section.
struct CoilSet {
  Link section;
  std::array<std::optional<Coil>, 3> coils;
};

// Coils on a phase that the parent lacks are dead. Nothing if the rest leave a voltage open.
std::optional<Link> join_coils(std::span<const CoilSet> sets, Phases parent_phases);

}  // namespace sunflock::internal
