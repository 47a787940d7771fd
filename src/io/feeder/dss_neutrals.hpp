// Neutrals that are wires of their own, on a node above 3.
//
// Where such a neutral is earthed in one place at most, no current flows in the earth, and each
// line has an exact equivalent on three wires whose voltages are from phase to neutral. This checks
// that a circuit is of that kind. A stretch of neutral has its root at the bus where it starts.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "io/feeder/dss_circuit.hpp"

namespace sunflock::internal::dss {

inline bool is_phase(int node) { return node >= 1 && node <= 3; }
inline bool is_neutral(int node) { return node > 3; }

// How a bus is reached from its source.
struct Feed {
  int bus = 0;
  int parent = -1;
  bool by_line = false;
  int star_node = 0;  // Of the winding or the source that feeds it, if no line does.
};

class Neutrals {
 public:
  // While connecting. A wire's node may be 0 at one end.
  void add_wire(const Object& line, std::array<int, 2> buses, std::array<int, 2> nodes);
  void add_earth(const Object& object, int bus, Complex ohms);
  void add_customer(int bus, int node);

  // `feeds` has parents first. Throws InputError for a neutral that is not modelled.
  void settle(std::span<const Feed> feeds, std::span<const Bus> buses);

  bool has_wires() const { return !wires_.empty(); }
  bool has_neutral(int bus) const { return state(bus).has_neutral; }

  // Whether the bus's voltages are to a neutral that is not at the earth's potential.
  bool is_lifted(int bus) const { return state(bus).is_lifted; }

  // The impedance to earth that the current of all phases passes on its way back from this bus.
  Complex return_ohms(int bus) const { return state(bus).return_ohms; }

 private:
  struct Wire {
    const Object* line = nullptr;
    std::array<int, 2> buses{};
    std::array<int, 2> nodes{};
  };
  struct BusState {
    std::vector<int> wires;
    const Object* earth = nullptr;
    Complex earth_ohms;
    int node = 0;  // Its neutral's, if a wire or a customer is on it.
    int root = -1;
    std::optional<int> earthed_bus;  // Of a root: where its neutral is earthed.
    bool has_neutral = false;
    bool is_lifted = false;
    Complex return_ohms;
  };

  const BusState& state(int bus) const;
  void start_at(const Feed& feed, std::span<const Bus> buses);
  void continue_to(const Feed& feed, const Wire& wire, std::span<const Bus> buses);

  std::vector<Wire> wires_;
  std::unordered_map<int, BusState> states_;
};

}  // namespace sunflock::internal::dss
