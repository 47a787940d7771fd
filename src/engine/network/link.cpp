#include "engine/network/link.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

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

PhaseMatrix scaled_block(const Grid& grid, const Coupled& value, double factor) {
  if (grid.phases == 1) return {{{value.balanced * factor}}};
  return make_block([&](int row, int column) { return value.phases[row][column] * factor; });
}

// The impedance that draws 1 kW from each of the model's phases at 1 pu.
double base_ohm(const Grid& grid, int bus) {
  const double kv = grid.feeder.buses[bus].base_kv;
  return 1000 * kv * kv / grid.phases;
}

// From the `from` side to the `to` side. A phase shift turns the positive sequence one way and the
// negative the other; a balanced radial feeder does not feel it.
PhaseMatrix turns_block(const Grid& grid, const Branch& branch, double ratio) {
  if (grid.phases == 1) return {{{ratio}}};
  const double shift = branch.shift_degrees * std::numbers::pi / 180;
  const double zero_sequence = branch.delta_wye ? 0 : 1;
  return make_block([&](int row, int column) {
    const double angle = shift + 2 * std::numbers::pi / 3 * (column - row);
    return Complex(ratio * (zero_sequence + 2 * std::cos(angle)) / 3);
  });
}

Link branch_link(const Grid& grid, int index, int bus) {
  const Branch& branch = grid.feeder.branches[index];
  const double ohm = base_ohm(grid, branch.to);
  Link link{.phases = grid.phases == 1 ? Phases::a : branch.phases,
            .series = scaled_block(grid, branch.series_ohm, 1 / ohm),
            .parent_shunt = scaled_block(grid, branch.shunt_siemens, ohm / 2)};
  link.own_shunt = link.parent_shunt;
  if (std::isfinite(branch.rating_a)) {
    link.rated_branch = index;
    link.rating =
        branch.rating_a * std::numbers::sqrt3 * grid.feeder.buses[branch.to].base_kv / grid.phases;
  }
  if (!branch.is_transformer && branch.tap == 1) return link;

  const PhaseMatrix forward = turns_block(grid, branch, 1 / branch.tap);
  const PhaseMatrix shunt_at_from = product(adjoint(forward), product(link.own_shunt, forward));
  if (branch.to == bus) {
    link.turns = forward;
    link.parent_shunt = shunt_at_from;
    return link;
  }
  if (branch.delta_wye && grid.phases == 3) {
    throw InputError(fmt::format(
        "{}: transformer {} is fed from its wye side; an unearthed delta side is not modelled",
        branch.origin, branch.name));
  }
  link.turns = adjoint(turns_block(grid, branch, branch.tap));
  link.series = product(*link.turns, product(link.series, adjoint(*link.turns)));
  link.own_shunt = shunt_at_from;
  link.rating /= branch.tap;
  return link;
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

}  // namespace

PhaseMatrix& operator+=(PhaseMatrix& total, const PhaseMatrix& other) {
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) total[row][column] += other[row][column];
  }
  return total;
}

Link make_link(const Grid& grid, std::span<const int> branches, int bus) {
  Link link = branch_link(grid, branches.front(), bus);
  for (const int index : branches.subspan(1)) {
    const Link other = branch_link(grid, index, bus);
    if ((link.turns || other.turns) && (link.phases & other.phases) == Phases::none) {
      link.turns = bank_turns(link, other);
    } else if (other.turns != link.turns) {
      const Branch& branch = grid.feeder.branches[index];
      throw InputError(fmt::format(
          "{}: {} is in parallel with {} at another turns ratio, which closes a loop; the feeder "
          "must be radial",
          branch.origin, branch.name, grid.feeder.branches[branches.front()].name));
    }
    put_in_parallel(link, other);
  }
  if (grid.phases == 1) link.phases = Phases::abc;
  return link;
}

Link make_source_link(const Grid& grid, const Source& source) {
  const Coupled& ohm = source.impedance_ohm;
  if (ohm.balanced == 0.0 && is_zero(ohm.phases)) return {};
  return {.series = scaled_block(grid, ohm, 1 / base_ohm(grid, source.bus))};
}

PhaseMatrix shunt_block(const Grid& grid, const Shunt& shunt) {
  if (grid.phases == 1) return {{{std::conj(shunt.kva)}}};
  const Complex each = std::conj(shunt.kva) / static_cast<double>(phase_count(shunt.phases));
  return make_block([&](int row, int column) {
    return row == column && has_phase(shunt.phases, row) ? each : 0.0;
  });
}

}  // namespace sunflock::internal
