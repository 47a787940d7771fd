// A matrix of impedance or admittance with a row and a column for each conductor of an element.
#pragma once

#include <array>
#include <vector>

#include "io/feeder/dss_syntax.hpp"

namespace sunflock::internal::dss {

inline constexpr int kMostConductors = 8;

struct ConductorMatrix {
  static ConductorMatrix from_sequences(int order, Complex positive, Complex zero);

  Complex& operator()(int row, int column) { return cells[row * order + column]; }
  Complex operator()(int row, int column) const { return cells[row * order + column]; }

  // From rmatrix, or from xmatrix or cmatrix.
  void set_real(const Parameter& matrix);
  void set_imaginary(const Parameter& matrix);

  // Takes out a conductor that is earthed at both ends: Kron's reduction of an impedance, and
  // plain removal for an admittance.
  void reduce(int conductor);
  void remove(int conductor);

  // Takes out the conductor that all the others' current returns by, and that their voltages are
  // then measured from.
  void refer_to(int neutral);

  ConductorMatrix inverse() const;  // Of one that is positive definite.

  int order = 0;
  std::vector<Complex> cells;
};

// The branch that these conductors make between two buses, without its ends and its name.
Branch branch_of(ConductorMatrix ohms, ConductorMatrix siemens,
                 const std::array<Connection, 2>& ends);

}  // namespace sunflock::internal::dss
