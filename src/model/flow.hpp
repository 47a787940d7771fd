#pragma once

#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"

namespace sunflock::internal {

// One phase of a bus; on a balanced feeder, the whole bus (abc).
struct Terminal {
  int bus = 0;  // An index into Feeder::buses.
  Phases phases = Phases::abc;
  bool is_source = false;  // The voltage limits do not hold there.
};

// The AC power flow of a whole feeder over the horizon.
struct Flow {
  std::vector<Terminal> terminals;  // Those that a source reaches, in the order of their buses.
  Matrix voltage_pu;                // A row for each terminal.
  std::vector<int> rated_branches;  // Indices into Feeder::branches.
  Matrix loading;                   // A row for each: its largest phase current over its rating.
  std::vector<int> parent_bus;      // For each bus; -1 at a source, and on an island.
  Series port_kw;                   // Of all the sources together.
  Series losses_kw;
  std::vector<int> unsolved_slots;  // The feeder cannot carry these at all; their values are zero.
  Series position_kw;               // The port's power or the sites', as Grid::position says.
  Matrix head_kw;                   // A row for each of Grid::parts.
  Matrix taps;                      // A row for each regulator.
  Matrix capacitor_steps;           // A row for each switched capacitor: how many are on.
};

enum class Limit {
  low_voltage,
  high_voltage,
  rating,
  port_import,
  port_export,
  collapse,
  feeder_import,  // At the head of one feeder of a portfolio.
  feeder_export,
};

// Where a flow is nearest to a limit, or furthest past it.
struct LimitReading {
  Limit limit = Limit::collapse;
  int row = 0;  // Of Flow::voltage_pu, Flow::loading or Flow::head_kw.
  int slot = 0;
  double value = 0;    // In pu, in kW, or as a fraction of the rating.
  double allowed = 0;  // The limit, in the same unit.
  double excess = 0;   // In multiples of the tolerance: above 1 is broken, above -1 binds.
  int slots_binding = 0;
  int slots_broken = 0;
};

}  // namespace sunflock::internal
