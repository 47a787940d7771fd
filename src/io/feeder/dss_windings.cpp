// What a transformer's windings make of the voltages at its buses.
#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/dss_transformers.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

Phases phases_among(std::array<int, 2> nodes) {
  Phases phases = Phases::none;
  for (const int node : nodes) {
    if (is_phase(node)) phases = phases | single_phase(node - 1);
  }
  return phases;
}

}  // namespace

// A delta runs the way that gives its bank the phase shift that is asked for.
std::array<int, 2> Transformer::winding_nodes(int side, int phase) const {
  const int phases = design_.phases;
  int other = phases;
  if (phases > 1 && winding(side).is_delta) {
    const bool high_is_delta = winding(winding(0).kv >= winding(1).kv ? 0 : 1).is_delta;
    const bool runs_back =
        winding(0).is_delta != winding(1).is_delta && high_is_delta != low_side_leads_;
    other = (phase + (runs_back ? 2 : 1)) % 3;
  }
  return {ends_[side].node(phase, phases), ends_[side].node(other, phases)};
}

double Transformer::winding_kv(int side) const {
  const bool is_star = design_.phases > 1 && !winding(side).is_delta;
  return winding(side).kv / (is_star ? std::numbers::sqrt3 : 1);
}

// -1 where the windings are between phases.
int Transformer::star_node(int side) const {
  if (design_.phases > 1 && winding(side).is_delta) return -1;
  const auto [first, second] = winding_nodes(side, 0);
  return !is_phase(second) ? second : !is_phase(first) ? first : -1;
}

bool Transformer::has_return(int side, Assembly& assembly) const {
  const int star = star_node(side);
  return star == 0 || (star > 0 && assembly.neutrals().has_neutral(assembly.bus(ends_[side])));
}

// Between the phases of its bus.
double Transformer::line_kv(int side) const {
  return winding(side).kv * (design_.phases == 1 && star_node(side) >= 0 ? std::numbers::sqrt3 : 1);
}

double Transformer::rating_kva() const {
  return design_.normal_kva > 0 ? design_.normal_kva : winding(0).kva;
}

// Of the second winding against the first.
double Transformer::shift_degrees() const {
  if (design_.phases == 1 || winding(0).is_delta == winding(1).is_delta) return 0;
  return (winding(0).kv >= winding(1).kv) == low_side_leads_ ? 30 : -30;
}

// Whether a ratio and a phase shift describe it, with each phase leading to the same.
bool Transformer::keeps_its_phases() const {
  const int phases = design_.phases;
  const bool are_stars = star_node(0) >= 0 && star_node(1) >= 0;
  if (is_centre_tapped() || (phases < 3 && !are_stars)) return false;
  for (int conductor = 0; conductor < phases; ++conductor) {
    const int node = ends_[0].node(conductor, phases);
    if (!is_phase(node) || node != ends_[1].node(conductor, phases)) return false;
    if (!are_stars && node != conductor + 1) return false;
  }
  return true;
}

Assembly::End Transformer::end(int side, Assembly& assembly) const {
  const double tap = base_taps_ ? (*base_taps_)[side] : winding(side).tap;
  Assembly::End result{assembly.bus(ends_[side]), line_kv(side), line_kv(side) * tap,
                       star_node(side)};
  for (int phase = 0; phase < design_.phases; ++phase) {
    result.wound = result.wound | phases_among(winding_nodes(side, phase));
  }
  return result;
}

void Transformer::connect(Assembly& assembly) const {
  if (kind == "xfmrcode") return;
  const bool has_centre_tap = windings() == 3 && design_.phases == 1 &&
                              lower_case(ends_[1].bus) == lower_case(ends_[2].bus) &&
                              star_node(1) >= 0 && star_node(1) == star_node(2);
  if (windings() != 2 && !has_centre_tap) {
    throw Fault(
        fmt::format("a transformer with {} windings is not modelled, unless it is one "
                    "phase with its centre tap on the neutral",
                    windings()));
  }
  const std::array both{end(0, assembly), end(1, assembly)};
  if (is_open[0] || is_open[1]) return;
  assembly.link(both[0], both[1]);
  for (int side = 0; side < 2; ++side) {
    if (!is_neutral(star_node(side)) || winding(side).star_r_ohm < 0) continue;
    assembly.neutrals().add_earth(*this, both[side].bus,
                                  {winding(side).star_r_ohm, winding(side).star_x_ohm});
  }
}

// Between two windings, on the rating of the first winding of all.
Complex Transformer::leakage_pu(int first, int second, double frequency_ratio) const {
  return Complex(winding(first).r_percent + winding(second).r_percent,
                 design_.x_percent[first + second - 1] * frequency_ratio) /
         100.0;
}

void Transformer::model_by_phase(int near, double frequency_ratio, Assembly& assembly,
                                 Branch& branch) const {
  const int far = 1 - near;
  branch.phases = phases_of(ends_[far], design_.phases);
  const double to_three_phases = 3.0 / design_.phases;
  const double base_ohm =
      1e3 * tapped_kv(far) * tapped_kv(far) / (winding(0).kva * to_three_phases);
  const Complex ohms = base_ohm * leakage_pu(0, 1, frequency_ratio);
  branch.series_ohm = Coupled::from_sequences(ohms, ohms, branch.phases);
  branch.rating_a = rated_amperes(rating_kva() * to_three_phases, line_kv(far));
  branch.tap = tapped_kv(near) / assembly.base_kv(branch.from) /
               (tapped_kv(far) / assembly.base_kv(branch.to));
  branch.shift_degrees = far == 1 ? shift_degrees() : -shift_degrees();
  branch.delta_wye = !has_return(near, assembly) || !has_return(far, assembly);
  if (star_node(near) >= 0 && !has_return(near, assembly) && has_return(far, assembly)) {
    assembly.builder().warn(kEarthedRemark, name);
  }
  if (has_return(near, assembly) && winding(far).is_delta && design_.phases == 3) {
    assembly.builder().warn_on_three_phases(
        "the earthed star of these wye-delta transformers is taken as unearthed", name);
  }
}

// In per unit of the winding's own voltage at its tap.
std::array<double, 3> Transformer::coil_weights(int side, int phase, Assembly& assembly) const {
  const auto [first, second] = winding_nodes(side, phase);
  std::array<double, 3> weights = weights_across(first, second);
  for (double& weight : weights) {
    weight *= assembly.phase_kv(assembly.bus(ends_[side])) / (winding_kv(side) * winding(side).tap);
  }
  return weights;
}

void Transformer::model_by_coil(int near, double frequency_ratio, Assembly& assembly,
                                Branch& branch) const {
  const double phase_kv = assembly.phase_kv(branch.to);
  const double base_ohm = 1e3 * phase_kv * phase_kv * design_.phases / winding(0).kva;
  PhaseMatrix& ohms = branch.series_ohm.phases;
  branch.phases = Phases::none;
  const auto add_coil = [&](int far, int phase, Complex leakage) {
    ohms[branch.coils.size()][branch.coils.size()] = base_ohm * leakage;
    branch.coils.push_back(
        {coil_weights(near, phase, assembly), coil_weights(far, phase, assembly)});
    branch.phases = branch.phases | phases_among(winding_nodes(far, phase));
  };
  const Complex leakage = leakage_pu(0, 1, frequency_ratio);
  for (int phase = 0; phase < design_.phases; ++phase) add_coil(1 - near, phase, leakage);
  if (is_centre_tapped()) {
    const Complex other = leakage_pu(0, 2, frequency_ratio);
    add_coil(2, 0, other);
    ohms[0][1] = ohms[1][0] =
        base_ohm * (leakage + other - leakage_pu(1, 2, frequency_ratio)) / 2.0;
  }
  branch.series_ohm.balanced = base_ohm * leakage;
  branch.rating_a = rating_kva() / count(branch.coils) / phase_kv;
}

// OpenDSS puts the whole core at the second winding. With that one open, the first feeds it.
void Transformer::add_core(double frequency_ratio, Assembly& assembly) const {
  if (is_open[0] && is_open[1]) return;
  const int side = is_open[1] ? 0 : 1;
  const Assembly::End at = end(side, assembly);
  const Complex percent(design_.core_loss_percent, design_.magnetising_percent / frequency_ratio);
  const double excitation = assembly.base_kv(at.bus) / tapped_kv(side);
  const Complex kva = percent / 100.0 * winding(0).kva * excitation * excitation;
  assembly.builder().add(Shunt{at.bus, at.wound, kva, at.star_node < 0 && design_.phases < 3},
                         origin);
}

void Transformer::add_to(Assembly& assembly) const {
  if (kind == "xfmrcode") return;
  const std::array buses{assembly.bus(ends_[0]), assembly.bus(ends_[1])};
  const int near = assembly.is_nearer_the_source(buses[1], buses[0]) ? 1 : 0;
  if (near == 1 && is_centre_tapped()) {
    throw Fault("a centre-tapped transformer that is fed from its low side is not modelled");
  }
  const bool by_phase = keeps_its_phases();
  for (int side = 0; side < 2 && !is_open[0] && !is_open[1]; ++side) {
    const int star = star_node(side);
    const bool may_float = by_phase && design_.phases == 3;
    if (star > 0 && !may_float) assembly.check_return(*this, buses[side], star, false);
    if (star == 0 && side == near) {
      assembly.check_return(*this, buses[side], star, design_.phases == 3);
    }
  }
  Branch branch{.from = buses[near], .to = buses[1 - near], .is_transformer = true};
  const double frequency_ratio = assembly.circuit().frequency_hz / base_frequency_hz;
  by_phase ? model_by_phase(near, frequency_ratio, assembly, branch)
           : model_by_coil(near, frequency_ratio, assembly, branch);
  add_core(frequency_ratio, assembly);
  assembly.add(*this, std::move(branch), near == 0);
}

}  // namespace sunflock::internal::dss
