#include "io/feeder/dss_assembly.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "io/text/words.hpp"

namespace sunflock::internal::dss {

int phase_of_node(int node) {
  if (node >= 1 && node <= 3) return node - 1;
  if (node == 0) throw Fault("a phase conductor that is tied to earth is not modelled");
  throw Fault(
      fmt::format("node {} is not a phase, and a neutral wire of its own is not modelled. "
                  "Tie it to node 0 for a neutral that is earthed at every bus",
                  node));
}

Phases phases_of(const Connection& connection, int phases) {
  Phases set = Phases::none;
  for (int conductor = 0; conductor < phases; ++conductor) {
    set = set | single_phase(phase_of_node(connection.node(conductor, phases)));
  }
  if (phase_count(set) != phases) throw Fault("two of its conductors are on the same node");
  return set;
}

int Assembly::bus(const Connection& connection) {
  if (connection.bus.empty()) throw Fault("one of its buses is not given");
  const int index = builder_.find_or_add_bus(lower_case(connection.bus), connection.bus);
  links_.resize(builder_.feeder().buses.size());
  return index;
}

void Assembly::link(End first, End second) {
  links_[first.bus].push_back({first, second});
  links_[second.bus].push_back({second, first});
}

void Assembly::link(const Object& line, const std::array<Connection, 2>& ends) {
  const End first{bus(ends[0])};
  const End second{bus(ends[1])};
  if (!line.is_open[0] && !line.is_open[1]) link(first, second);
}

void Assembly::feed(int bus, double rated_kv, double actual_kv) {
  sources_.push_back({bus, nearest_base(rated_kv, actual_kv), actual_kv});
}

// OpenDSS takes the listed base that is nearest at no load, however far. A list that leaves out a
// whole level would make nonsense of voltage limits, so that level keeps its rated voltage.
double Assembly::nearest_base(double rated_kv, double no_load_kv) const {
  double best_kv = rated_kv;
  double least_error = 0.25;
  for (const double kv : circuit_.voltage_bases_kv) {
    const double error = std::abs(1 - no_load_kv / kv);
    if (error >= least_error) continue;
    least_error = error;
    best_kv = kv;
  }
  return best_kv;
}

void Assembly::spread_voltages() {
  const int buses = count(links_);
  order_.assign(buses, buses);
  int reached = 0;
  for (std::deque<Reached> waiting(sources_.begin(), sources_.end()); !waiting.empty();
       waiting.pop_front()) {
    const Reached here = waiting.front();
    if (order_[here.bus] < buses) continue;
    order_[here.bus] = reached++;
    builder_.bus(here.bus).base_kv = here.base_kv;
    for (const auto& [near, far] : links_[here.bus]) {
      Reached next{far.bus, here.base_kv, here.no_load_kv};
      if (far.rated_kv > 0) next.no_load_kv *= far.tapped_kv / near.tapped_kv;
      if (far.rated_kv != near.rated_kv) next.base_kv = nearest_base(far.rated_kv, next.no_load_kv);
      waiting.push_back(next);
    }
  }
  for (Bus& each : builder_.feeder().buses) {  // An island carries nothing, so any voltage does.
    if (each.base_kv == 0) each.base_kv = sources_.empty() ? 1 : sources_.front().base_kv;
    const auto position = circuit_.positions.find(lower_case(each.name));
    if (position != circuit_.positions.end()) each.position = position->second;
  }
}

void Assembly::add(const Object& object, Branch branch, bool from_is_terminal_1) {
  branch.name = object.name;
  branch.origin = object.origin;
  if (!object.is_open[0] && !object.is_open[1]) return builder_.add(std::move(branch));
  if (object.is_open[0] && object.is_open[1]) return;
  const int live_end = object.is_open[0] == from_is_terminal_1 ? branch.to : branch.from;
  builder_.add(open_ended_shunt(branch, live_end, base_kv(branch.to)), object.origin);
}

void Assembly::visit_objects(void (Object::*step)(Assembly&) const) {
  for (const std::unique_ptr<Object>& object : circuit_.objects) {
    try {
      if (object->enabled) ((*object).*step)(*this);
    } catch (const Fault& fault) {
      refuse(object->origin, fmt::format("{}: {}", in_quotes(object->title()), fault.what()));
    }
  }
}

void Assembly::run() {
  visit_objects(&Object::connect);
  spread_voltages();
  visit_objects(&Object::add_to);
}

}  // namespace sunflock::internal::dss
