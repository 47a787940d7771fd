#include "io/feeder/dss_conductors.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/feeder/dss_assembly.hpp"

namespace sunflock::internal::dss {
namespace {

// The balanced value is that of the same conductors, transposed. `rows` has the place of each.
Coupled on_rows(const ConductorMatrix& matrix, const std::vector<int>& rows) {
  const int order = matrix.order;
  Coupled result;
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column < order; ++column) {
      result.phases[rows[row]][rows[column]] = matrix(row, column);
      result.balanced +=
          matrix(row, column) / (row == column ? 1.0 * order : -1.0 * order * (order - 1));
    }
  }
  return result;
}

}  // namespace

ConductorMatrix ConductorMatrix::from_sequences(int order, Complex positive, Complex zero) {
  ConductorMatrix matrix{order, std::vector<Complex>(static_cast<std::size_t>(order) * order,
                                                     (zero - positive) / 3.0)};
  for (int conductor = 0; conductor < order; ++conductor) matrix(conductor, conductor) += positive;
  return matrix;
}

void ConductorMatrix::set_real(const Parameter& matrix) {
  const std::vector<double> values = matrix.symmetric_matrix(order);
  for (int cell = 0; cell < count(cells); ++cell) cells[cell].real(values[cell]);
}

void ConductorMatrix::set_imaginary(const Parameter& matrix) {
  const std::vector<double> values = matrix.symmetric_matrix(order);
  for (int cell = 0; cell < count(cells); ++cell) cells[cell].imag(values[cell]);
}

void ConductorMatrix::reduce(int conductor) {
  const ConductorMatrix old = *this;
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column < order; ++column) {
      (*this)(row, column) -=
          old(row, conductor) * old(conductor, column) / old(conductor, conductor);
    }
  }
  remove(conductor);
}

void ConductorMatrix::refer_to(int neutral) {
  const ConductorMatrix old = *this;
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column < order; ++column) {
      (*this)(row, column) += old(neutral, neutral) - old(row, neutral) - old(neutral, column);
    }
  }
  remove(neutral);
}

void ConductorMatrix::remove(int conductor) {
  std::vector<Complex> kept;
  for (int cell = 0; cell < count(cells); ++cell) {
    if (cell / order != conductor && cell % order != conductor) kept.push_back(cells[cell]);
  }
  *this = {order - 1, std::move(kept)};
}

ConductorMatrix ConductorMatrix::inverse() const {
  ConductorMatrix swept = *this;
  for (int pivot = 0; pivot < order; ++pivot) {
    const ConductorMatrix old = swept;
    for (int row = 0; row < order; ++row) {
      for (int column = 0; column < order; ++column) {
        const Complex down = row == pivot ? -1 : old(row, pivot);
        const Complex along = column == pivot ? 1 : old(pivot, column);
        const Complex kept = row == pivot || column == pivot ? 0 : old(row, column);
        swept(row, column) = kept - down * along / old(pivot, pivot);
      }
    }
  }
  return swept;
}

Branch branch_of(ConductorMatrix ohms, ConductorMatrix siemens,
                 const std::array<Connection, 2>& ends) {
  std::array<Connection, 2> live;
  std::optional<int> neutral;
  const int conductors = ohms.order;
  for (int conductor = 0, place = 0; conductor < conductors; ++conductor) {
    const std::array nodes{ends[0].node(conductor, conductors),
                           ends[1].node(conductor, conductors)};
    if (is_phase(nodes[0]) != is_phase(nodes[1])) {
      throw Fault(
          fmt::format("it joins node {} to node {}, and a phase that becomes a neutral or "
                      "an earth is not modelled",
                      nodes[0], nodes[1]));
    }
    if (nodes == std::array{0, 0} && ohms.order > 1) {
      ohms.reduce(place);
      siemens.remove(place);
      continue;
    }
    if (is_phase(nodes[0])) {
      for (int end = 0; end < 2; ++end) live[end].nodes.push_back(nodes[end]);
    } else if (std::exchange(neutral, place)) {
      throw Fault("a line with two neutral wires is not modelled");
    }
    ++place;
  }
  if (live[0].nodes.empty()) throw Fault("a line of a neutral wire alone is not modelled");
  if (neutral) {
    ohms.refer_to(*neutral);
    siemens.remove(*neutral);
  }
  phases_of(live[0], ohms.order);
  Branch branch{.phases = phases_of(live[1], ohms.order)};
  std::vector<int> rows;
  for (int place = 0; place < ohms.order; ++place) {
    const bool keeps_phases = live[0].nodes == live[1].nodes;
    rows.push_back(keeps_phases ? live[0].nodes[place] - 1 : place);
    if (keeps_phases) continue;
    branch.coils.push_back(
        {weights_across(live[0].nodes[place], 0), weights_across(live[1].nodes[place], 0)});
  }
  branch.series_ohm = on_rows(ohms, rows);
  branch.shunt_siemens = on_rows(siemens, rows);
  return branch;
}

}  // namespace sunflock::internal::dss
