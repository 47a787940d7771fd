// The backward/forward sweep of the equations in radial_tree.hpp, and its adjoint.
//
// The adjoint has the same shape. The marginal cost of current at each node plays the voltage's
// part and is swept forwards; the marginal cost of voltage plays the current's and is swept
// backwards, through Z^H in place of Z. One more kW at a node then costs Re(marginal / V).
#pragma once

#include <span>

#include "engine/network/lanes.hpp"
#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

// What the controls add to a node's blocks in each lane.
struct LaneBlocks {
  std::array<Phasors, 9> turns;
  std::array<Phasors, 9> series;
  std::array<Phasors, 9> shunt;
  std::array<Phasors, 3> current_cost;  // In the adjoint: what they make of the node's current.
};

// Each span has an entry for each terminal (node * phases + phase), but line_demand has one for
// each of RadialTree::line_loads and line_sites, and `controlled` one for each controlled node.
struct FlowState {
  std::span<const Phasors> demand;
  std::span<const Phasors> line_demand;
  std::span<Phasors> voltage;
  std::span<Phasors> current;
  std::span<const LaneBlocks> controlled;
  std::span<const Phasors> voltage_cost;  // In the adjoint: what the controls make of the voltage.
};

// A term Re(conj(weight) * V), or the same of J, in the cost that the adjoint differentiates.
struct Seed {
  int terminal = 0;
  int lane = 0;
  bool on_current = false;
  Complex weight;
  bool on_port = false;  // In their place: its real part times the power from the source.
};

struct AdjointState {
  Lanes port_price;             // The cost also holds this times the power from the source.
  std::span<const Seed> seeds;  // Sorted by terminal.
  std::span<Phasors> marginal;
  std::span<Phasors> scratch;

  Lanes whole_port_price() const {  // With that of the seeds.
    Lanes price = port_price;
    for (const Seed& seed : seeds) {
      if (seed.on_port) price[seed.lane] += seed.weight.real();
    }
    return price;
  }
};

// Each makes one sweep, and returns the sum over terminals of the squared change.
// This is a plain array because GCC 12 does not align a result that its caller discards.
std::array<double, kLanes> sweep_flow(const RadialTree& tree, const FlowState& flow);
Lanes sweep_adjoint(const RadialTree& tree, const FlowState& flow, const AdjointState& adjoint);

Complex source_voltage(const RadialTree& tree, int phase);

}  // namespace sunflock::internal
