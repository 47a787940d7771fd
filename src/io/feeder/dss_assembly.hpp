// Turns the objects of an OpenDSS circuit into a feeder. A script gives no bus a voltage, so the
// objects first say what they connect, and the voltages spread out from the sources.
#pragma once

#include <vector>

#include "io/feeder/dss_circuit.hpp"
#include "io/feeder/feeder_builder.hpp"

namespace sunflock::internal::dss {

// The phase, from 0, of a node from 1 to 3. Throws Fault for any other node.
int phase_of_node(int node);

// The phases of a connection's first conductors.
Phases phases_of(const Connection& connection, int phases);

class Assembly {
 public:
  // One end of a link. The voltages are between phases, and 0 for a line.
  struct End {
    int bus = 0;
    double rated_kv = 0;
    double tapped_kv = 0;
  };

  Assembly(const Circuit& circuit, FeederBuilder& builder) : circuit_(circuit), builder_(builder) {}

  // Adds every object that is enabled.
  void run();

  const Circuit& circuit() const { return circuit_; }
  FeederBuilder& builder() { return builder_; }
  int bus(const Connection& connection);

  // While connecting.
  void link(End first, End second);
  void link(const Object& line, const std::array<Connection, 2>& ends);
  void feed(int bus, double rated_kv, double actual_kv);

  // While adding.
  double base_kv(int bus) { return builder_.bus(bus).base_kv; }
  bool is_nearer_the_source(int bus, int other) const { return order_[bus] < order_[other]; }
  void add(const Object& object, Branch branch, bool from_is_terminal_1 = true);

  std::int64_t shape_values = 0;  // Given to loads so far.

 private:
  struct Reached {
    int bus = 0;
    double base_kv = 0;
    double no_load_kv = 0;
  };

  double nearest_base(double rated_kv, double no_load_kv) const;
  void spread_voltages();
  void visit_objects(void (Object::*step)(Assembly&) const);

  const Circuit& circuit_;
  FeederBuilder& builder_;
  std::vector<std::vector<std::array<End, 2>>> links_;  // For each bus, with its own end first.
  std::vector<Reached> sources_;
  std::vector<int> order_;  // In which the buses are reached.
};

}  // namespace sunflock::internal::dss
