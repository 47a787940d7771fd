#pragma once

#include <span>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

struct NodePlace {
  int tree = kNone;  // None for a bus that no source reaches.
  int node = kNone;
};

// Ties the grid's controls to the trees, and draws the nodes' limits in by the regulators' bands.
// Throws InputError for a control that cannot be modelled where it stands.
void place_controls(const Grid& grid, std::span<const NodePlace> bus_places,
                    std::span<RadialTree> trees);

// The admittance of a bank with so many steps on.
PhaseMatrix capacitor_block(int model_phases, const SwitchedCapacitor& bank, int steps_on);

// The most by which a regulator may miss its target, as a share of it.
double half_band(const Regulator& regulator);

// Under load, a change of voltage grows by about this much on its way down a feeder.
inline constexpr double kBandGrowth = 1.15;

}  // namespace sunflock::internal
