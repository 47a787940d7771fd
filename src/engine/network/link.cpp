#include "engine/network/link.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/network/coil_link.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

template <class Entry>
PhaseMatrix make_block(const Entry& entry) {
  PhaseMatrix block;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) block[row][column] = entry(row, column);
  }
  return block;
}

PhaseMatrix product(const PhaseMatrix& left, const PhaseMatrix& right) {
  return make_block([&](int row, int column) {
    return left[row][0] * right[0][column] + left[row][1] * right[1][column] +
           left[row][2] * right[2][column];
  });
}

PhaseMatrix adjoint(const PhaseMatrix& block) {
  return make_block([&](int row, int column) { return std::conj(block[column][row]); });
}

// The inverse over the phases that are present, by cofactors.
PhaseMatrix inverse(PhaseMatrix block, Phases present) {
  for (int phase = 0; phase < 3; ++phase) {
    if (!has_phase(present, phase)) block[phase][phase] = 1;
  }
  const auto cofactor = [&](int row, int column) {
    const auto at = [&](int down, int right) {
      return block[(row + down) % 3][(column + right) % 3];
    };
    return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
  };
  const Complex determinant =
      block[0][0] * cofactor(0, 0) + block[0][1] * cofactor(0, 1) + block[0][2] * cofactor(0, 2);
  return make_block([&](int row, int column) {
    const bool exists = has_phase(present, row) && has_phase(present, column);
    return exists ? cofactor(column, row) / determinant : 0.0;
  });
}

PhaseMatrix scaled_block(int model_phases, const Coupled& value, double factor) {
  if (model_phases == 1) return {{{value.balanced * factor}}};
  return make_block([&](int row, int column) { return value.phases[row][column] * factor; });
}

// The impedance that draws 1 kW from each of the model's phases at 1 pu.
double base_ohm(int model_phases, const Bus& bus) {
  return 1000 * bus.base_kv * bus.base_kv / model_phases;
}

// From the `from` side to the `to` side. A phase shift turns the positive sequence one way and the
// negative the other; a balanced radial feeder does not feel it.
PhaseMatrix turns_block(int model_phases, const Branch& branch, double ratio) {
  if (model_phases == 1) return {{{ratio}}};
  const double shift = branch.shift_degrees * std::numbers::pi / 180;
  const double zero_sequence = branch.delta_wye ? 0 : 1;
  return make_block([&](int row, int column) {
    const double angle = shift + 2 * std::numbers::pi / 3 * (column - row);
    return Complex(ratio * (zero_sequence + 2 * std::cos(angle)) / 3);
  });
}

// The branch's impedance, admittance and rating, in per unit on its `to` side.
Link pi_section(const LinkEnd& end, LinkBranch part) {
  const Branch& branch = *part.branch;
  const int phases = end.model_phases;
  const Bus& to = end.feeder.buses[branch.to];
  const double ohm = base_ohm(phases, to);
  Link link{.phases = phases == 1 ? Phases::a : branch.phases,
            .series = scaled_block(phases, branch.series_ohm, 1 / ohm),
            .parent_shunt = scaled_block(phases, branch.shunt_siemens, ohm / 2)};
  link.own_shunt = link.parent_shunt;
  if (std::isfinite(branch.rating_a)) {
    link.rated_branch = part.index;
    link.rating = branch.rating_a * std::numbers::sqrt3 * to.base_kv / phases;
  }
  return link;
}

Link branch_link(const LinkEnd& end, LinkBranch part) {
  const Branch& branch = *part.branch;
  if (branch.is_transformer && !branch.coils.empty()) {
    throw InputError(
        fmt::format("{}: transformer {} is centre-tapped, between phases or changes "
                    "their names, so the feeder needs phases = 3",
                    branch.origin, branch.name));
  }
  Link link = pi_section(end, part);
  if (!branch.is_transformer && branch.tap == 1) return link;

  const PhaseMatrix forward = turns_block(end.model_phases, branch, 1 / branch.tap);
  const PhaseMatrix shunt_at_from = product(adjoint(forward), product(link.own_shunt, forward));
  if (branch.to == end.bus) {
    link.turns = forward;
    link.parent_shunt = shunt_at_from;
    return link;
  }
  if (branch.delta_wye && end.model_phases == 3) {
    throw InputError(fmt::format(
        "{}: transformer {} is fed from its wye side; an unearthed delta side is not modelled",
        branch.origin, branch.name));
  }
  link.turns = adjoint(turns_block(end.model_phases, branch, branch.tap));
  link.series = product(*link.turns, product(link.series, adjoint(*link.turns)));
  link.own_shunt = shunt_at_from;
  link.rating /= branch.tap;
  return link;
}

// The branch as coils, whether or not it lists any.
CoilSet coil_set(const LinkEnd& end, LinkBranch part) {
  const Branch& branch = *part.branch;
  CoilSet set{.section = pi_section(end, part)};
  if (!branch.coils.empty() && end.model_phases == 3) {
    for (int row = 0; row < count(branch.coils); ++row) {
      Coil coil = branch.coils[row];
      for (double& weight : coil.from) weight /= branch.tap;
      set.coils[row] = coil;
    }
  } else {
    const PhaseMatrix turns = turns_block(end.model_phases, branch, 1 / branch.tap);
    for (int row = 0; row < end.model_phases; ++row) {
      if (!has_phase(set.section.phases, row)) continue;
      Coil& coil = set.coils[row].emplace();
      coil.to[row] = 1;
      for (int column = 0; column < end.model_phases; ++column) {
        const double weight = turns[row][column].real();
        coil.from[column] = std::abs(weight) > 1e-12 ? weight : 0;
      }
    }
  }
  for (std::optional<Coil>& coil : set.coils) {
    if (coil && branch.to != end.bus) std::swap(coil->from, coil->to);
  }
  return set;
}

Link link_of_coils(const LinkEnd& end, std::span<const LinkBranch> branches) {
  std::vector<CoilSet> sets;
  for (const LinkBranch& part : branches) sets.push_back(coil_set(end, part));
  if (const std::optional<Link> link = join_coils(sets, end.parent_phases)) return *link;
  const Branch& branch = *branches.front().branch;
  throw InputError(
      fmt::format("{}: {} and what is in parallel with it do not set the voltages of bus \"{}\"",
                  branch.origin, branch.name, end.feeder.buses[end.bus].name));
}

double size(const PhaseMatrix& block, Phases phases) {
  double sum = 0;
  for (int phase = 0; phase < 3; ++phase) {
    if (has_phase(phases, phase)) sum += std::abs(block[phase][phase]);
  }
  return sum;
}

// A bank of one-phase units, each with its tap, or with a plain jumper in its place.
PhaseMatrix bank_turns(const Link& link, const Link& other) {
  return make_block([&](int row, int column) {
    const Link& unit = has_phase(other.phases, row) ? other : link;
    return unit.turns ? (*unit.turns)[row][column] : Complex(row == column ? 1 : 0);
  });
}

// Lines on the same phases share the current by their admittances, so the pair is full when the
// first of them is.
void put_in_parallel(Link& link, Link other) {
  const Phases shared = link.phases & other.phases;
  PhaseMatrix series{};
  link.has_loop = link.has_loop || shared != Phases::none;
  if (shared == Phases::none) {
    (series += link.series) += other.series;
  } else if (!is_zero(link.series) && !is_zero(other.series)) {
    PhaseMatrix admittance = inverse(link.series, link.phases);
    series = inverse(admittance += inverse(other.series, other.phases), link.phases | other.phases);
  }
  for (Link* part : {&link, &other}) {
    if (size(part->series, shared) > 0) {
      part->rating *= size(part->series, shared) / size(series, shared);
    }
  }
  if (other.rating < link.rating)
    link.rating = other.rating, link.rated_branch = other.rated_branch;
  if (!std::isfinite(link.rating)) link.rated_branch = -1;
  link.series = series;
  link.phases = link.phases | other.phases;
  link.parent_shunt += other.parent_shunt;
  link.own_shunt += other.own_shunt;
}

// A current circulates between transformers whose taps differ. Anything else would be a short.
void check_ratios_may_differ(const Branch& branch, const Branch& first) {
  if (branch.is_transformer && first.is_transformer && branch.delta_wye == first.delta_wye &&
      branch.shift_degrees == first.shift_degrees) {
    return;
  }
  throw InputError(fmt::format(
      "{}: {} is in parallel with {} at another turns ratio, which closes a loop; the feeder "
      "must be radial",
      branch.origin, branch.name, first.name));
}

Link join_branches(const LinkEnd& end, std::span<const LinkBranch> branches) {
  const auto has_coils = [](const LinkBranch& part) { return !part.branch->coils.empty(); };
  if (end.model_phases == 3 && std::ranges::any_of(branches, has_coils)) {
    return link_of_coils(end, branches);
  }
  Link link = branch_link(end, branches.front());
  for (const LinkBranch& part : branches.subspan(1)) {
    const Link other = branch_link(end, part);
    if ((link.turns || other.turns) && (link.phases & other.phases) == Phases::none) {
      link.turns = bank_turns(link, other);
    } else if (other.turns != link.turns) {
      check_ratios_may_differ(*part.branch, *branches.front().branch);
      return link_of_coils(end, branches);
    }
    put_in_parallel(link, other);
  }
  link.phases = link.phases & end.parent_phases;
  return link;
}

// No zero-sequence current flows without a neutral, so this keeps the voltages between phases.
void centre_voltages(Link& link) {
  const PhaseMatrix centring =
      make_block([](int row, int column) { return Complex((row == column ? 1 : 0) - 1.0 / 3); });
  link.series = product(centring, product(link.series, centring));
  if (link.turns) link.turns = product(centring, *link.turns);
}

}  // namespace

PhaseMatrix& operator+=(PhaseMatrix& total, const PhaseMatrix& other) {
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) total[row][column] += other[row][column];
  }
  return total;
}

Link make_link(const LinkEnd& end, std::span<const LinkBranch> branches) {
  Link link = join_branches(end, branches);
  if (end.model_phases == 1) {
    link.phases = Phases::abc;
  } else if (end.feeder.buses[end.bus].is_three_wire && link.phases == Phases::abc) {
    centre_voltages(link);
  }
  return link;
}

Link make_source_link(const Grid& grid, const Source& source) {
  const Coupled& ohm = source.impedance_ohm;
  if (ohm.balanced == 0.0 && is_zero(ohm.phases)) return {};
  const int phases = grid.phases_at(source.bus);
  return {.series = scaled_block(phases, ohm, 1 / base_ohm(phases, grid.feeder.buses[source.bus]))};
}

PhaseMatrix shunt_block(int model_phases, const Shunt& shunt) {
  if (model_phases == 1) return {{{std::conj(shunt.kva)}}};
  if (!shunt.between_phases) {
    const Complex each = std::conj(shunt.kva) / static_cast<double>(phase_count(shunt.phases));
    return make_block([&](int row, int column) {
      return row == column && has_phase(shunt.phases, row) ? each : 0.0;
    });
  }
  PhaseMatrix block{};
  for_each_pair(shunt.phases, [&](Phases pair, double share) {
    const Complex admittance = std::conj(shunt.kva) * share / 3.0;
    block += make_block([&](int row, int column) {
      if (!has_phase(pair, row) || !has_phase(pair, column)) return Complex();
      return row == column ? admittance : -admittance;
    });
  });
  return block;
}

Complex unit_phasor(int phase) {
  constexpr double kSine = std::numbers::sqrt3 / 2;
  constexpr std::array<Complex, 3> kUnit{{{1, 0}, {-0.5, -kSine}, {-0.5, kSine}}};
  return kUnit[phase];
}

}  // namespace sunflock::internal
