#include "io/feeder/dss_assembly.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "io/text/words.hpp"

namespace sunflock::internal::dss {

int phase_of_node(int node) {
  if (is_phase(node)) return node - 1;
  if (node == 0) throw Fault("a phase conductor that is tied to earth is not modelled");
  throw Fault(
      fmt::format("a phase conductor on node {} is not modelled: phases are on 1 to 3", node));
}

Phases phases_of(const Connection& connection, int phases) {
  Phases set = Phases::none;
  for (int conductor = 0; conductor < phases; ++conductor) {
    set = set | single_phase(phase_of_node(connection.node(conductor, phases)));
  }
  if (phase_count(set) != phases) throw Fault("two of its conductors are on the same node");
  return set;
}

std::array<double, 3> weights_across(int first_node, int second_node) {
  if (first_node == second_node) throw Fault("both of its ends are on the same node");
  if (!is_phase(first_node) && !is_phase(second_node)) throw Fault("neither end is on a phase");
  std::array<double, 3> weights{};
  if (is_phase(first_node)) weights[first_node - 1] = 1;
  if (is_phase(second_node)) weights[second_node - 1] = -1;
  return weights;
}

int Assembly::bus(const Connection& connection) {
  if (connection.bus.empty()) throw Fault("one of its buses is not given");
  const int index = builder_.find_or_add_bus(lower_case(connection.bus), connection.bus);
  buses_.resize(builder_.feeder().buses.size());
  return index;
}

void Assembly::link(End first, End second) {
  buses_[first.bus].links.push_back({first, second});
  buses_[second.bus].links.push_back({second, first});
}

void Assembly::link(const Object& line, const std::array<Connection, 2>& ends, int conductors) {
  const End first{bus(ends[0])};
  const End second{bus(ends[1])};
  if (line.is_open[0] || line.is_open[1]) return;
  link(first, second);
  for (int conductor = 0; conductor < conductors; ++conductor) {
    const std::array nodes{ends[0].node(conductor, conductors),
                           ends[1].node(conductor, conductors)};
    if (std::ranges::any_of(nodes, is_neutral) && std::ranges::none_of(nodes, is_phase)) {
      neutrals_.add_wire(line, {first.bus, second.bus}, nodes);
    }
  }
}

void Assembly::feed(int bus, double rated_kv, double actual_kv, int star_node) {
  sources_.push_back(
      {{.bus = bus, .star_node = star_node}, nearest_base(rated_kv, actual_kv), actual_kv});
}

void Assembly::add_customer(int bus, int return_node, bool needs_return) {
  if (is_neutral(return_node)) neutrals_.add_customer(bus, return_node);
  if (needs_return && !is_phase(return_node)) buses_[bus].needs_return = true;
}

void Assembly::check_return(const Object& object, int bus, int node, bool is_balanced) {
  if (is_phase(node) || !is_reached(bus)) return;
  const std::string name = in_quotes(builder_.bus(bus).name);
  if (is_neutral(node) && !neutrals_.has_neutral(bus)) {
    throw Fault(
        fmt::format("node {} of bus {} is not a phase, and no neutral wire or earth leads "
                    "from it to the source",
                    node, name));
  }
  if (node != 0 || !neutrals_.is_lifted(bus)) return;
  if (!is_balanced) {
    throw Fault(
        fmt::format("it returns through the earth at bus {}, beside a neutral wire, which "
                    "is not modelled",
                    name));
  }
  builder_.warn("the earthed star of these is taken to be on the neutral wire", object.title());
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

Assembly::Reached Assembly::reach(const Reached& here, const End& near, const End& far) const {
  Reached next{{far.bus, here.feed.bus, far.rated_kv == 0, std::max(far.star_node, 0)},
               here.base_kv,
               here.no_load_kv};
  if (next.feed.by_line) return next;
  next.no_load_kv *= far.tapped_kv / near.tapped_kv;
  if (far.rated_kv == near.rated_kv) return next;

  // A lone winding between two wires puts half of its voltage on each.
  Phases wound = Phases::none;
  for (const auto& [own, other] : buses_[far.bus].links) {
    if (other.bus == near.bus) wound = wound | own.wound;
  }
  const double share = far.star_node < 0 && wound != Phases::abc ? std::numbers::sqrt3 / 2 : 1;
  next.no_load_kv *= share;
  next.base_kv = nearest_base(far.rated_kv * share, next.no_load_kv);
  return next;
}

void Assembly::spread_voltages() {
  const int buses = count(buses_);
  order_.assign(buses, buses);
  for (std::deque<Reached> waiting(sources_.begin(), sources_.end()); !waiting.empty();
       waiting.pop_front()) {
    const Reached here = waiting.front();
    const int bus = here.feed.bus;
    if (is_reached(bus)) continue;
    order_[bus] = count(feeds_);
    feeds_.push_back(here.feed);
    builder_.bus(bus).base_kv = here.base_kv;
    for (const auto& [near, far] : buses_[bus].links) {
      if (!is_reached(far.bus)) waiting.push_back(reach(here, near, far));
    }
  }
  for (Bus& each : builder_.feeder().buses) {  // An island carries nothing, so any voltage does.
    if (each.base_kv == 0) each.base_kv = sources_.empty() ? 1 : sources_.front().base_kv;
    const auto position = circuit_.positions.find(lower_case(each.name));
    if (position != circuit_.positions.end()) each.position = position->second;
  }
}

// Whether a winding that feeds the bus has its star on the earth or on a neutral.
bool Assembly::is_fed_with_return(const Feed& feed) const {
  return feed.parent < 0 || std::ranges::any_of(buses_[feed.bus].links, [&](const auto& ends) {
           const int star = ends[0].star_node;
           return ends[1].bus == feed.parent &&
                  (star == 0 || (is_neutral(star) && neutrals_.has_neutral(feed.bus)));
         });
}

// Files often put loads to earth behind a delta winding. Such a section is taken as earthed.
void Assembly::find_three_wire_buses() {
  std::vector<int> first_bus(buses_.size(), -1);  // Of its section, if that has no return.
  std::vector<bool> is_taken_as_earthed(buses_.size());
  for (const Feed& feed : feeds_) {
    bool has_line = false;
    bool needs_return = buses_[feed.bus].needs_return;
    for (const auto& [own, other] : buses_[feed.bus].links) {
      has_line = has_line || (other.bus == feed.parent && own.rated_kv == 0);
      needs_return = needs_return || (own.star_node == 0 && own.wound != Phases::abc);
    }
    if (has_line) first_bus[feed.bus] = first_bus[feed.parent];
    if (!has_line && !is_fed_with_return(feed)) first_bus[feed.bus] = feed.bus;
    if (first_bus[feed.bus] >= 0 && needs_return) is_taken_as_earthed[first_bus[feed.bus]] = true;
  }
  for (const Feed& feed : feeds_) {
    const int first = first_bus[feed.bus];
    builder_.bus(feed.bus).is_three_wire = first >= 0 && !is_taken_as_earthed[first];
    if (!is_taken_as_earthed[feed.bus]) continue;
    builder_.warn(
        "on three phases, the low side of the transformers to these buses is taken as earthed",
        builder_.bus(feed.bus).name);
  }
}

void Assembly::add_return_impedance(Branch& branch) {
  const Complex ohms =
      neutrals_.return_ohms(is_nearer_the_source(branch.from, branch.to) ? branch.to : branch.from);
  if (ohms == 0.0) return;
  if (branch.phases != Phases::abc || !branch.coils.empty()) {
    throw Fault("an impedance between earth and the star of one-phase units is not modelled");
  }
  for (auto& row : branch.series_ohm.phases) {
    for (Complex& cell : row) cell += ohms;
  }
}

void Assembly::add(const Object& object, Branch branch, bool from_is_terminal_1) {
  branch.name = object.name;
  branch.origin = object.origin;
  if (!object.is_open[0] && !object.is_open[1]) {
    add_return_impedance(branch);
    if (is_claimed(object) || metered_.contains(&object)) {
      branch_indices_[&object] = count(builder_.feeder().branches);
    }
    return builder_.add(std::move(branch));
  }
  if (object.is_open[0] && object.is_open[1]) return;
  const int live_end = object.is_open[0] == from_is_terminal_1 ? branch.to : branch.from;
  builder_.add(open_ended_shunt(branch, live_end, base_kv(branch.to)), object.origin);
}

std::optional<int> Assembly::branch_index(const Object& object) const {
  const auto found = branch_indices_.find(&object);
  return found == branch_indices_.end() ? std::nullopt : std::optional(found->second);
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
  neutrals_.settle(feeds_, builder_.feeder().buses);
  if (neutrals_.has_wires()) builder_.note_neutral_wires();
  find_three_wire_buses();
  visit_objects(&Object::add_to);
  visit_objects(&Object::add_control);
  for (const std::unique_ptr<Object>& object : circuit_.objects) {
    if (!object->enabled) continue;
    for (const std::string_view property : object->unused_properties) {
      builder_.warn(
          fmt::format("the property {} is not modelled, and is left out of these", property),
          object->title());
    }
  }
}

}  // namespace sunflock::internal::dss
