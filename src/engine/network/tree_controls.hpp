// The regulators, switched capacitors and inverters of one tree, tied to its nodes.
#pragma once

#include <span>
#include <vector>

#include "engine/network/attachment.hpp"
#include "model/feeder.hpp"

namespace sunflock::internal {

// A reading in volts or amperes: a weighted sum of one node's per-unit voltages or currents.
struct Probe {
  int node = 0;
  std::array<Complex, 3> weights{};
};

struct PhaseProbes {
  Probe voltage;
  Probe current;
};

struct TreeRegulator {
  int index = 0;  // Into Feeder::regulators.
  int node = 0;
  int upstream = kNone;  // The nearest regulator of the tree that sets the voltage it is fed with.
  PhaseMatrix turns{};   // Its own part of the node's turns, at its first tap,
  PhaseMatrix series{};  // and the part of the series block that grows with the tap's square.
  std::vector<PhaseProbes> sensors;  // The relay's voltage is the sum of the two.
};

struct TreeCapacitor {
  int index = 0;  // Into Feeder::capacitors.
  int node = 0;
  std::vector<PhaseMatrix> shunts;  // What it adds to the node's, for each number of steps on.
  std::vector<Probe> voltages;
  std::vector<Probe> currents;
  std::vector<PhaseProbes> powers;
};

struct TreeControls {
  std::vector<TreeRegulator> regulators;  // Upstream ones first.
  std::vector<TreeCapacitor> capacitors;
  std::vector<Attachment> inverters;   // Those with volt-var.
  std::vector<double> inverter_reach;  // For each, about the pu that a kvar moves its voltage by.
  double inverter_gain = 0;  // About the most of a change in voltage that they all answer with.
  std::vector<int> controlled_nodes;  // By Node::controlled.
  std::vector<int> sensed_nodes;

  bool empty() const { return controlled_nodes.empty() && sensed_nodes.empty(); }
  void renumber(std::span<const int> new_node);
};

}  // namespace sunflock::internal
