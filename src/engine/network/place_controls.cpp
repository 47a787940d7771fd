#include "engine/network/place_controls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "engine/network/link.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

PhaseMatrix difference(PhaseMatrix left, const PhaseMatrix& right) {
  for (int cell = 0; cell < 9; ++cell) left[cell / 3][cell % 3] -= right[cell / 3][cell % 3];
  return left;
}

Probe scaled(Probe probe, Complex factor) {
  for (Complex& weight : probe.weights) weight *= factor;
  return probe;
}

// The phase of the parent that does most to set a phase of the node.
int feeding_phase(const RadialTree& tree, const Node& node, int phase) {
  if (node.turns == kNone) return phase;
  const std::span<const Complex> row =
      tree.block(node.turns).subspan(phase * tree.phases, tree.phases);
  const auto size = [](Complex weight) { return std::norm(weight); };
  return static_cast<int>(std::ranges::max_element(row, {}, size) - row.begin());
}

class ControlPlacer {
 public:
  ControlPlacer(const Grid& grid, std::span<const NodePlace> places, std::span<RadialTree> trees)
      : grid_(grid), feeder_(grid.feeder), places_(places), trees_(trees) {}

  void add_regulator(int index) {
    const Regulator& regulator = feeder_.regulators[index];
    const Branch& branch = feeder_.branches[regulator.branch];
    if (!enter_tree_of(branch.to)) return;
    name_ = fmt::format("{}: the regulator {}", branch.origin, regulator.name);
    TreeRegulator placed{.index = index, .node = places_[branch.to].node};
    const Node& node = tree_->nodes[placed.node];
    if (node.parent_bus != branch.from) refuse("is fed from the side that it regulates");
    if (tree_->phases == 1 && branch.phases != Phases::abc) refuse(kNeedsThreePhases);
    if (tree_->phases == 3 && (node.phases & branch.phases) != branch.phases) return;
    find_own_blocks(regulator, placed);
    for (const VoltageSensor& sensor : regulator.sensors) {
      placed.sensors.push_back(
          {volts(sensor), scaled(amperes(branch.to, sensor.phase), -regulator.compensation_ohm)});
    }
    control(placed.node);
    tree_->controls.regulators.push_back(std::move(placed));
  }

  void add_capacitor(int index) {
    const SwitchedCapacitor& bank = feeder_.capacitors[index];
    if (!enter_tree_of(bank.bus)) return;
    name_ = "the switched capacitor " + bank.name;
    if (tree_->phases == 1 && bank.phases != Phases::abc) refuse(kNeedsThreePhases);
    TreeCapacitor placed{.index = index, .node = places_[bank.bus].node};
    for (int steps = 0; steps <= count(bank.step_kvar); ++steps) {
      placed.shunts.push_back(difference(capacitor_block(tree_->phases, bank, steps),
                                         capacitor_block(tree_->phases, bank, bank.steps_on)));
    }
    for (const VoltageSensor& sensor : bank.sensors) placed.voltages.push_back(volts(sensor));
    for (int phase = 0; bank.branch != kNone && phase < 3; ++phase) {
      if (!has_phase(bank.meter_phases, phase)) continue;
      const Probe current = amperes_into(feeder_.branches[bank.branch], bank.meter_bus, phase);
      VoltageSensor to_neutral{bank.meter_bus};
      to_neutral.weights[phase] = 1;
      placed.powers.push_back({volts(to_neutral), current});
      if (has_phase(bank.current_phases, phase)) {
        placed.currents.push_back(scaled(current, 1 / bank.current_ratio));
      }
    }
    control(placed.node);
    tree_->controls.capacitors.push_back(std::move(placed));
  }

  void add_inverter(int index) {
    const SmartInverter& inverter = grid_.inverters[index];
    if (grid_.curves[inverter.curves].volt_var.share.empty() || !enter_tree_of(inverter.bus))
      return;
    Attachment placed{index, sense(inverter.bus)};
    if (tree_->phases == 3) {
      placed.phases = inverter.phases;
      placed.share = 1.0 / phase_count(inverter.phases);
    }
    tree_->nodes[placed.node].draws_power = true;
    tree_->controls.inverters.push_back(placed);
  }

 private:
  static constexpr std::string_view kNeedsThreePhases =
      "is not on all three phases, so the feeder needs phases = 3";

  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{} {}", name_, problem));
  }

  bool enter_tree_of(int bus) {
    if (places_[bus].tree == kNone) return false;
    tree_ = &trees_[places_[bus].tree];
    return true;
  }

  void control(int node) {
    if (tree_->nodes[node].controlled != kNone) return;
    tree_->nodes[node].controlled = count(tree_->controls.controlled_nodes);
    tree_->controls.controlled_nodes.push_back(node);
  }

  int sense(int bus) {
    const NodePlace place = places_[bus];
    if (place.tree == kNone || &trees_[place.tree] != tree_) {
      refuse(fmt::format("watches bus \"{}\", which its source does not feed",
                         feeder_.buses[bus].name));
    }
    if (!tree_->nodes[place.node].is_sensed) tree_->controls.sensed_nodes.push_back(place.node);
    tree_->nodes[place.node].is_sensed = true;
    return place.node;
  }

  // A balanced tree holds phase a, and the others follow from it.
  void add_weight(Probe& probe, int phase, double weight) const {
    if (tree_->phases == 3) probe.weights[phase] += weight;
    if (tree_->phases == 1) probe.weights[0] += weight * unit_phasor(phase);
  }

  Probe volts(const VoltageSensor& sensor) {
    Probe probe{sense(sensor.bus)};
    const double base_volts = 1e3 * feeder_.buses[sensor.bus].base_kv / std::numbers::sqrt3;
    for (int phase = 0; phase < 3; ++phase) {
      add_weight(probe, phase, sensor.weights[phase] * base_volts);
    }
    return probe;
  }

  double base_amperes(int bus) const {
    return tree_->phases / (std::numbers::sqrt3 * feeder_.buses[bus].base_kv);
  }

  // Arriving at a bus from its parent.
  Probe amperes(int bus, int phase) {
    Probe probe{sense(bus)};
    add_weight(probe, phase, base_amperes(bus));
    return probe;
  }

  // Into a branch, from one of its buses.
  Probe amperes_into(const Branch& branch, int bus, int phase) {
    const int other = bus == branch.from ? branch.to : branch.from;
    const Node& far = tree_->nodes[sense(other)];
    if (far.parent_bus != bus) return scaled(amperes(bus, phase), -1);
    Probe probe = scaled(amperes(other, phase), base_amperes(bus) / base_amperes(other));
    if (far.turns == kNone) return probe;
    if (tree_->phases == 1) return scaled(probe, std::conj(tree_->blocks[far.turns]));
    for (int row = 0; row < 3; ++row) {
      probe.weights[row] =
          base_amperes(bus) * std::conj(tree_->blocks[far.turns + 3 * row + phase]);
    }
    return probe;
  }

  // The link is linear in each branch's ratio and impedance, so doubling them shows its part.
  void find_own_blocks(const Regulator& regulator, TreeRegulator& placed) const {
    const Branch& own = feeder_.branches[regulator.branch];
    Branch doubled = own;
    std::vector<LinkBranch> bank;
    for (int index = 0; index < count(feeder_.branches); ++index) {
      const Branch& branch = feeder_.branches[index];
      if (std::minmax(branch.from, branch.to) != std::minmax(own.from, own.to)) continue;
      bank.push_back({index == regulator.branch ? &doubled : &branch, index});
    }
    const Node& parent = tree_->nodes[tree_->nodes[placed.node].parent];
    const LinkEnd end{feeder_, tree_->phases, own.to, parent.phases};
    const Link link = make_link(end, bank);
    if (link.has_loop) refuse("is in parallel with another branch, which is not modelled");
    doubled.tap /= 2;
    doubled.series_ohm.balanced *= 2;
    doubled.series_ohm.phases += own.series_ohm.phases;
    const Link changed = make_link(end, bank);
    placed.turns = difference(changed.turns.value(), link.turns.value());
    if (regulator.taps_to_side) placed.series = difference(changed.series, link.series);
  }

  const Grid& grid_;
  const Feeder& feeder_;
  std::span<const NodePlace> places_;
  std::span<RadialTree> trees_;
  RadialTree* tree_ = nullptr;
  std::string name_;  // Of the control being placed.
};

int find_upstream(const Feeder& feeder, const RadialTree& tree, const TreeRegulator& regulator) {
  const std::vector<TreeRegulator>& all = tree.controls.regulators;
  int phase = tree.phases == 1 ? 0 : feeder.regulators[regulator.index].sensors.front().phase;
  for (int node = regulator.node; tree.nodes[node].parent != kNone;) {
    phase = feeding_phase(tree, tree.nodes[node], phase);
    node = tree.nodes[node].parent;
    for (int other = 0; tree.nodes[node].controlled != kNone && other < count(all); ++other) {
      const Branch& branch = feeder.branches[feeder.regulators[all[other].index].branch];
      if (all[other].node == node && tree.carries(branch.phases, phase)) return other;
    }
  }
  return kNone;
}

// A regulator at the end of its range passes on the band of those before it. One that moves all
// three phases by the voltage of one adds its own to the differences between them.
void spread_bands(const Feeder& feeder, RadialTree& tree) {
  std::vector<double> between_phases(tree.nodes.size());
  auto next = tree.controls.regulators.begin();
  for (int index = 1; index < count(tree.nodes); ++index) {
    Node& node = tree.nodes[index];
    node.band = tree.nodes[node.parent].band;
    between_phases[index] = between_phases[node.parent];
    for (; next != tree.controls.regulators.end() && next->node == index; ++next) {
      const Regulator& regulator = feeder.regulators[next->index];
      const bool is_ganged = feeder.branches[regulator.branch].phases == Phases::abc;
      const double own = half_band(regulator);
      node.band = std::max(node.band, own + (is_ganged ? between_phases[node.parent] : 0));
      if (!is_ganged) between_phases[index] = std::max(between_phases[index], 2 * own);
    }
    node.limits.max_pu /= 1 + node.band;
    if (node.limits.min_pu > 0) node.limits.min_pu += kBandGrowth * node.band;
  }
}

// From the reactance that the inverters share on their way to the source, and the coupling of the
// phases along it.
void estimate_inverter_gain(const Grid& grid, RadialTree& tree) {
  TreeControls& controls = tree.controls;
  const int phases = tree.phases;
  std::vector<double> slope_kvar(tree.terminals());
  for (const Attachment& placed : controls.inverters) {
    const SmartInverter& inverter = grid.inverters[placed.index];
    for (int phase = 0; phase < phases; ++phase) {
      if (!tree.carries(placed.phases, phase)) continue;
      slope_kvar[placed.node * phases + phase] +=
          placed.share * inverter.rated_kva * grid.curves[inverter.curves].volt_var.steepest();
    }
  }
  const auto above = [&](int at) {
    const Node& node = tree.nodes[at / phases];
    return node.parent * phases + feeding_phase(tree, node, at % phases);
  };
  for (int at = tree.terminals() - 1; at >= phases; --at) slope_kvar[above(at)] += slope_kvar[at];
  std::vector<double> reach(slope_kvar.size());
  std::vector<double> gain(slope_kvar.size());
  for (int at = 0; at < tree.terminals(); ++at) {
    const int phase = at % phases;
    const auto row = tree.block(tree.nodes[at / phases].series).subspan(phase * phases, phases);
    double reactance = 0;
    for (int other = 0; other < phases; ++other) {
      reactance += other == phase ? std::abs(row[other].imag()) : std::abs(row[other]) / 2;
    }
    reach[at] = (at < phases ? 0 : reach[above(at)]) + reactance;
    gain[at] = (at < phases ? 0 : gain[above(at)]) + reactance * slope_kvar[at];
  }
  controls.inverter_gain = std::ranges::max(gain);
  for (const Attachment& placed : controls.inverters) {
    controls.inverter_reach.push_back(reach[placed.node * phases + first_phase(placed.phases)]);
  }
}

}  // namespace

double half_band(const Regulator& regulator) {
  const double step_volts = regulator.step * regulator.volts_for_a_tap;
  return std::max(regulator.band_volts, step_volts) / (2 * regulator.target_volts);
}

PhaseMatrix capacitor_block(int model_phases, const SwitchedCapacitor& bank, int steps_on) {
  const double kvar =
      std::accumulate(bank.step_kvar.begin(), bank.step_kvar.begin() + steps_on, 0.0);
  return shunt_block(model_phases, {bank.bus, bank.phases, {0, -kvar}, bank.between_phases});
}

void place_controls(const Grid& grid, std::span<const NodePlace> bus_places,
                    std::span<RadialTree> trees) {
  ControlPlacer placer(grid, bus_places, trees);
  for (int index = 0; index < count(grid.feeder.regulators); ++index) placer.add_regulator(index);
  for (int index = 0; index < count(grid.feeder.capacitors); ++index) placer.add_capacitor(index);
  for (int index = 0; index < count(grid.inverters); ++index) placer.add_inverter(index);
  for (RadialTree& tree : trees) {
    std::vector<TreeRegulator>& regulators = tree.controls.regulators;
    std::ranges::stable_sort(regulators, {}, &TreeRegulator::node);
    for (TreeRegulator& each : regulators) each.upstream = find_upstream(grid.feeder, tree, each);
    if (!regulators.empty()) spread_bands(grid.feeder, tree);
    if (!tree.controls.inverters.empty()) estimate_inverter_gain(grid, tree);
  }
}

void TreeControls::renumber(std::span<const int> new_node) {
  const auto move = [&](int& node) { node = new_node[node]; };
  const auto move_pairs = [&](std::vector<PhaseProbes>& pairs) {
    for (PhaseProbes& pair : pairs) move(pair.voltage.node), move(pair.current.node);
  };
  for (TreeRegulator& regulator : regulators) {
    move(regulator.node);
    move_pairs(regulator.sensors);
  }
  for (TreeCapacitor& capacitor : capacitors) {
    move(capacitor.node);
    move_pairs(capacitor.powers);
    for (Probe& probe : capacitor.voltages) move(probe.node);
    for (Probe& probe : capacitor.currents) move(probe.node);
  }
  for (Attachment& inverter : inverters) move(inverter.node);
  std::ranges::for_each(controlled_nodes, move);
  std::ranges::for_each(sensed_nodes, move);
}

}  // namespace sunflock::internal
