// Turns the objects of an OpenDSS circuit into a feeder. A script gives no bus a voltage, so the
// objects first say what they connect, and the voltages spread out from the sources.
#pragma once

#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "io/feeder/dss_circuit.hpp"
#include "io/feeder/dss_neutrals.hpp"
#include "io/feeder/feeder_builder.hpp"

namespace sunflock::internal::dss {

// The phase, from 0, of a node from 1 to 3. Throws Fault for any other node.
int phase_of_node(int node);

// The phases of a connection's first conductors.
Phases phases_of(const Connection& connection, int phases);

// 1 for the phase of the first node and -1 for that of the second. A neutral or the earth has none.
std::array<double, 3> weights_across(int first_node, int second_node);

class Assembly {
 public:
  // One end of a link. The voltages are between phases, and 0 for a line.
  struct End {
    int bus = 0;
    double rated_kv = 0;
    double tapped_kv = 0;
    int star_node = -1;  // Where its windings meet; -1 if they are between phases.
    Phases wound = Phases::none;
  };

  Assembly(const Circuit& circuit, FeederBuilder& builder) : circuit_(circuit), builder_(builder) {}

  // Adds every object that is enabled.
  void run();

  const Circuit& circuit() const { return circuit_; }
  FeederBuilder& builder() { return builder_; }
  Neutrals& neutrals() { return neutrals_; }
  int bus(const Connection& connection);

  // While connecting.
  void link(End first, End second);
  void link(const Object& line, const std::array<Connection, 2>& ends, int conductors);
  void feed(int bus, double rated_kv, double actual_kv, int star_node);
  void add_customer(int bus, int return_node, bool needs_return);
  bool claim(const Object& controlled) { return claimed_.insert(&controlled).second; }
  void meter(const Object& watched) { metered_.insert(&watched); }

  // While adding.
  double base_kv(int bus) { return builder_.bus(bus).base_kv; }
  double phase_kv(int bus) { return base_kv(bus) / std::numbers::sqrt3; }
  bool is_nearer_the_source(int bus, int other) const { return order_[bus] < order_[other]; }
  bool is_reached(int bus) const { return order_[bus] < count(order_); }
  bool is_claimed(const Object& object) const { return claimed_.contains(&object); }
  void add(const Object& object, Branch branch, bool from_is_terminal_1 = true);

  // Throws Fault unless what is drawn at the bus can return by this node.
  void check_return(const Object& object, int bus, int node, bool is_balanced);

  // While adding controls. Nothing for an object that is no closed branch.
  std::optional<int> branch_index(const Object& object) const;

  std::int64_t shape_values = 0;  // Given to loads so far.

 private:
  struct Reached {
    Feed feed;
    double base_kv = 0;
    double no_load_kv = 0;
  };
  struct BusLinks {
    std::vector<std::array<End, 2>> links;  // With its own end first.
    bool needs_return = false;              // Something here is between a phase and the neutral.
  };

  double nearest_base(double rated_kv, double no_load_kv) const;
  Reached reach(const Reached& here, const End& near, const End& far) const;
  void spread_voltages();
  bool is_fed_with_return(const Feed& feed) const;
  void find_three_wire_buses();
  void add_return_impedance(Branch& branch);
  void visit_objects(void (Object::*step)(Assembly&) const);

  const Circuit& circuit_;
  FeederBuilder& builder_;
  Neutrals neutrals_;
  std::vector<BusLinks> buses_;
  std::vector<Reached> sources_;
  std::vector<Feed> feeds_;                    // In the order in which the buses are reached.
  std::vector<int> order_;                     // Each bus's place in it.
  std::unordered_set<const Object*> claimed_;  // By a control.
  std::unordered_set<const Object*> metered_;
  std::unordered_map<const Object*, int> branch_indices_;
};

}  // namespace sunflock::internal::dss
