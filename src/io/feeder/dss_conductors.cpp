#include "io/feeder/dss_conductors.hpp"

#include <fmt/core.h>

#include "io/feeder/dss_assembly.hpp"

namespace sunflock::internal::dss {
namespace {

// The balanced value is that of the same conductors, transposed.
Coupled on_phases(const ConductorMatrix& matrix, const Connection& nodes) {
  const int order = matrix.order;
  Coupled result;
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column < order; ++column) {
      result.phases[nodes.nodes[row] - 1][nodes.nodes[column] - 1] = matrix(row, column);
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
  Connection live;
  const int conductors = ohms.order;
  for (int conductor = 0; conductor < conductors; ++conductor) {
    const int node = ends[0].node(conductor, conductors);
    const int far_node = ends[1].node(conductor, conductors);
    if (node != far_node) {
      throw Fault(fmt::format(
          "it joins node {} to node {}, and a conductor that changes its phase is not modelled",
          node, far_node));
    }
    if (node == 0 && ohms.order > 1) {
      ohms.reduce(count(live.nodes));
      siemens.remove(count(live.nodes));
    } else {
      live.nodes.push_back(node);
    }
  }
  Branch branch{.phases = phases_of(live, ohms.order)};
  branch.series_ohm = on_phases(ohms, live);
  branch.shunt_siemens = on_phases(siemens, live);
  return branch;
}

}  // namespace sunflock::internal::dss
