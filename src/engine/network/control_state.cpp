#include "engine/network/control_state.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sunflock::internal {
namespace {

constexpr double kShareOfMove = 0.7;  // A regulator goes only so far at once, as others move too.
constexpr int kMostTimesOff = 2;      // A bank that hunts is then left off.
constexpr double kTapRounding = 1e-9;

double size_of(Complex value) { return std::sqrt(std::norm(value)); }

void add_to_lane(std::array<Phasors, 9>& lanes, const PhaseMatrix& block, double factor, int phases,
                 int lane) {
  for (int cell = 0; cell < phases * phases; ++cell) {
    lanes[cell].set(lane, lanes[cell].at(lane) + factor * block[cell / phases][cell % phases]);
  }
}

}  // namespace

ControlState::ControlState(const Feeder& feeder, const RadialTree& tree)
    : feeder_(feeder),
      tree_(tree),
      regulators_(tree.controls.regulators.size()),
      capacitors_(tree.controls.capacitors.size()),
      blocks_(tree.controls.controlled_nodes.size()) {
  for (int at = 0; at < count(regulators_); ++at) regulators_[at].tap.fill(settings(at).tap);
  for (int at = 0; at < count(capacitors_); ++at) capacitors_[at].steps_on.fill(bank(at).steps_on);
}

const Regulator& ControlState::settings(int regulator) const {
  return feeder_.regulators[tree_.controls.regulators[regulator].index];
}

const SwitchedCapacitor& ControlState::bank(int capacitor) const {
  return feeder_.capacitors[tree_.controls.capacitors[capacitor].index];
}

Complex ControlState::read(const Probe& probe, std::span<const Phasors> values, int lane) const {
  Complex sum;
  for (int phase = 0; phase < tree_.phases; ++phase) {
    sum += probe.weights[phase] * values[probe.node * tree_.phases + phase].at(lane);
  }
  return sum;
}

double ControlState::picked(std::span<const Probe> probes, Pick pick,
                            std::span<const Phasors> values, int lane) const {
  double result = pick == Pick::lowest ? kNoLimit : 0;
  for (const Probe& probe : probes) {
    const double size = size_of(read(probe, values, lane));
    if (pick == Pick::mean) result += size / count(probes);
    if (pick == Pick::highest) result = std::max(result, size);
    if (pick == Pick::lowest) result = std::min(result, size);
  }
  return result;
}

ControlState::RelayReading ControlState::relay(const FlowState& flow, int regulator,
                                               int lane) const {
  RelayReading reading;
  const bool wants_highest = settings(regulator).pick == Pick::highest;
  for (const PhaseProbes& sensor : tree_.controls.regulators[regulator].sensors) {
    const Complex volts = read(sensor.voltage, flow.voltage, lane);
    if (reading.sensor == nullptr ||
        (std::norm(volts) > std::norm(reading.volts)) == wants_highest) {
      reading = {&sensor, volts};
    }
  }
  reading.volts += read(reading.sensor->current, flow.current, lane);
  return reading;
}

double ControlState::wished_move(const FlowState& flow, int regulator, int lane) const {
  const Regulator& own = settings(regulator);
  const double lack_volts = own.target_volts - size_of(relay(flow, regulator, lane).volts);
  if (!(std::abs(lack_volts) > own.band_volts / 2)) return 0;
  const double needed = std::round(lack_volts / own.volts_for_a_tap / own.step) * own.step;
  if (needed == 0) return 0;
  const double steps =
      std::clamp<double>(std::trunc(kShareOfMove * std::abs(needed) / own.step), 1, own.most_steps);
  const double tap = regulators_[regulator].tap[lane];
  const double move = std::copysign(steps * own.step, own.taps_to_side ? needed : -needed);
  const double room = (move > 0 ? own.max_tap : own.min_tap) - tap;
  if (room * move <= 0 || std::abs(room) < kTapRounding) return 0;
  return std::abs(room) < std::abs(move) ? room : move;
}

int ControlState::wished_step(const FlowState& flow, int capacitor, int lane) const {
  using Reading = SwitchedCapacitor::Reading;
  const SwitchedCapacitor& own = bank(capacitor);
  const TreeCapacitor& placed = tree_.controls.capacitors[capacitor];
  const int steps_on = capacitors_[capacitor].steps_on[lane];
  const bool may_add = steps_on < count(own.step_kvar) && capacitors_[capacitor].times_off[lane] <
                                                              kMostTimesOff * count(own.step_kvar);
  const double volts = picked(placed.voltages, own.pick, flow.voltage, lane);
  if (steps_on == 0 && volts < own.min_volts) return may_add ? 1 : 0;
  if (steps_on > 0 && volts > own.max_volts) return -1;

  Complex kva;
  for (const auto& [voltage, current] : placed.powers) {
    kva += read(voltage, flow.voltage, lane) * std::conj(read(current, flow.current, lane)) / 1e3;
  }
  double reading = kva.imag();
  if (own.reading == Reading::volts) reading = volts;
  if (own.reading == Reading::amperes) {
    reading = picked(placed.currents, own.current_pick, flow.current, lane);
  }
  if (own.reading == Reading::power_factor) {
    reading = kva == 0.0 ? 1 : std::abs(kva.real()) / size_of(kva);
    if (kva.imag() < 0) reading = 2 - reading;
  }
  // A capacitor lowers a current or a reactive power, and raises the other two.
  const double sign = own.reading == Reading::amperes || own.reading == Reading::kvar ? 1 : -1;
  if (steps_on > 0 && sign * reading < sign * own.off) return -1;
  const bool is_worth_it = own.reading != Reading::power_factor || kva.imag() > own.least_kvar;
  return may_add && is_worth_it && sign * reading > sign * own.on ? 1 : 0;
}

double ControlState::delay_s(int capacitor, int lane) const {
  const SwitchedCapacitor& own = bank(capacitor);
  const CapacitorState& state = capacitors_[capacitor];
  if (state.wish < 0) return own.off_delay_s;
  return own.on_delay_s + (state.times_off[lane] > 0 ? own.dead_time_s : 0);
}

bool ControlState::act(const FlowState& flow, int lane, bool with_regulators) {
  double soonest_s = kNoLimit;
  for (int at = 0; at < count(regulators_); ++at) {
    regulators_[at].wish = with_regulators ? wished_move(flow, at, lane) : 0;
    if (regulators_[at].wish != 0) soonest_s = std::min(soonest_s, settings(at).delay_s);
  }
  for (int at = 0; at < count(capacitors_); ++at) {
    capacitors_[at].wish = wished_step(flow, at, lane);
    if (capacitors_[at].wish != 0) soonest_s = std::min(soonest_s, delay_s(at, lane));
  }
  if (soonest_s == kNoLimit) return false;
  for (int at = 0; at < count(regulators_); ++at) {
    if (settings(at).delay_s == soonest_s) regulators_[at].tap[lane] += regulators_[at].wish;
  }
  for (int at = 0; at < count(capacitors_); ++at) {
    CapacitorState& state = capacitors_[at];
    if (delay_s(at, lane) != soonest_s) continue;
    state.steps_on[lane] += state.wish;
    if (state.wish < 0) ++state.times_off[lane];
  }
  write_blocks(lane);
  return true;
}

// Each allows for the moves upstream of it, which the voltages do not show yet.
void ControlState::follow(const FlowState& flow, LaneSet lanes, std::span<double> change) {
  for (int lane = 0; !regulators_.empty() && lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    for (int at = 0; at < count(regulators_); ++at) {
      const Regulator& own = settings(at);
      const int upstream = tree_.controls.regulators[at].upstream;
      const double fed = upstream == kNone ? 1 : regulators_[upstream].passed;
      const double boost = own.target_volts / (fed * size_of(relay(flow, at, lane).volts));
      double& tap = regulators_[at].tap[lane];
      const double before = ratio(at, lane);
      tap = std::clamp(own.taps_to_side ? tap * boost : tap / boost, own.min_tap, own.max_tap);
      const double moved = ratio(at, lane) / before;
      regulators_[at].passed = fed * moved;
      change[lane] += (moved - 1) * (moved - 1);
    }
    write_blocks(lane);
  }
}

// What the voltage on the regulated side has been multiplied by, since the first tap.
double ControlState::ratio(int regulator, int lane) const {
  const Regulator& own = settings(regulator);
  const double tap = regulators_[regulator].tap[lane];
  return own.taps_to_side ? tap / own.tap : own.tap / tap;
}

// The slope of the cost in the logarithm of that ratio.
double ControlState::worth_of_boost(const FlowState& flow, const AdjointState& adjoint,
                                    int regulator, int lane) const {
  const TreeRegulator& placed = tree_.controls.regulators[regulator];
  const int phases = tree_.phases;
  const int own = placed.node * phases;
  const int above = tree_.nodes[placed.node].parent * phases;
  const double boost = ratio(regulator, lane);
  Complex worth;
  for (int row = 0; row < phases; ++row) {
    const Complex voltage_cost = std::conj(adjoint.scratch[own + row].at(lane));
    for (int column = 0; column < phases; ++column) {
      const Complex turns = boost * placed.turns[row][column];
      const Complex series = 2 * boost * boost * placed.series[row][column];
      worth += voltage_cost * (turns * flow.voltage[above + column].at(lane) -
                               series * flow.current[own + column].at(lane)) +
               std::conj(turns * adjoint.marginal[above + column].at(lane)) *
                   flow.current[own + row].at(lane);
    }
  }
  return worth.real();
}

void ControlState::update_prices(const FlowState& flow, const AdjointState& adjoint, int lane) {
  for (RegulatorState& state : regulators_) state.passed = 0;
  for (int at = count(regulators_) - 1; at >= 0; --at) {
    RegulatorState& state = regulators_[at];
    const Regulator& own = settings(at);
    const bool can_move = state.tap[lane] > own.min_tap + kTapRounding &&
                          state.tap[lane] < own.max_tap - kTapRounding;
    const double worth = can_move ? worth_of_boost(flow, adjoint, at, lane) + state.passed : 0;
    state.price[lane] -= worth / own.target_volts;
    const int upstream = tree_.controls.regulators[at].upstream;
    if (upstream != kNone) regulators_[upstream].passed += state.passed - worth;
  }
}

void ControlState::add_costs(const FlowState& flow, const AdjointState& adjoint, bool is_first,
                             std::span<Phasors> voltage_cost) {
  for (LaneBlocks& node_blocks : blocks_) node_blocks.current_cost = {};
  if (is_first) {
    for (RegulatorState& state : regulators_) state.price = {};
    return;
  }
  for (int lane = 0; lane < kLanes; ++lane) {
    update_prices(flow, adjoint, lane);
    for (int at = 0; at < count(regulators_); ++at) {
      const auto [sensor, volts] = relay(flow, at, lane);
      const Complex pull = regulators_[at].price[lane] * volts / size_of(volts);
      LaneBlocks& node_blocks = blocks_[tree_.nodes[sensor->current.node].controlled];
      for (int phase = 0; phase < tree_.phases; ++phase) {
        Phasors& on_voltage = voltage_cost[sensor->voltage.node * tree_.phases + phase];
        Phasors& on_current = node_blocks.current_cost[phase];
        on_voltage.set(lane,
                       on_voltage.at(lane) + pull * std::conj(sensor->voltage.weights[phase]));
        on_current.set(lane,
                       on_current.at(lane) + pull * std::conj(sensor->current.weights[phase]));
      }
    }
  }
}

void ControlState::round_taps(LaneSet lanes) {
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    for (int at = 0; at < count(regulators_); ++at) {
      const Regulator& own = settings(at);
      double& tap = regulators_[at].tap[lane];
      tap = std::clamp(own.tap + own.step * std::round((tap - own.tap) / own.step), own.min_tap,
                       own.max_tap);
    }
    write_blocks(lane);
  }
}

void ControlState::restart_taps(int lane) {
  for (int at = 0; at < count(regulators_); ++at) regulators_[at].tap[lane] = settings(at).tap;
  write_blocks(lane);
}

void ControlState::switch_capacitors_over() {
  for (int at = 0; at < count(capacitors_); ++at) {
    capacitors_[at].steps_on.fill(bank(at).steps_on > 0 ? 0 : count(bank(at).step_kvar));
  }
  for (int lane = 0; lane < kLanes; ++lane) write_blocks(lane);
}

void ControlState::set_capacitors(SlotBlock slots, const Matrix& capacitor_steps) {
  for (int lane = 0; lane < slots.size; ++lane) {
    for (int at = 0; at < count(capacitors_); ++at) {
      capacitors_[at].steps_on[lane] = static_cast<int>(
          capacitor_steps(tree_.controls.capacitors[at].index, slots.first + lane));
    }
    write_blocks(lane);
  }
}

void ControlState::write_blocks(int lane) {
  const int phases = tree_.phases;
  for (LaneBlocks& node_blocks : blocks_) {
    for (auto* block : {&node_blocks.turns, &node_blocks.series, &node_blocks.shunt}) {
      for (int cell = 0; cell < phases * phases; ++cell) (*block)[cell].set(lane, 0);
    }
  }
  for (int at = 0; at < count(regulators_); ++at) {
    const TreeRegulator& placed = tree_.controls.regulators[at];
    LaneBlocks& node_blocks = blocks_[tree_.nodes[placed.node].controlled];
    const double boost = ratio(at, lane);
    add_to_lane(node_blocks.turns, placed.turns, boost - 1, phases, lane);
    add_to_lane(node_blocks.series, placed.series, boost * boost - 1, phases, lane);
  }
  for (int at = 0; at < count(capacitors_); ++at) {
    const TreeCapacitor& placed = tree_.controls.capacitors[at];
    add_to_lane(blocks_[tree_.nodes[placed.node].controlled].shunt,
                placed.shunts[capacitors_[at].steps_on[lane]], 1, phases, lane);
  }
}

void ControlState::write(SlotBlock slots, Matrix& taps, Matrix& capacitor_steps) const {
  for (int at = 0; at < count(regulators_); ++at) {
    slots.store(regulators_[at].tap, taps.row(tree_.controls.regulators[at].index));
  }
  for (int at = 0; at < count(capacitors_); ++at) {
    std::copy_n(capacitors_[at].steps_on.begin(), slots.size,
                &capacitor_steps(tree_.controls.capacitors[at].index, slots.first));
  }
}

}  // namespace sunflock::internal
