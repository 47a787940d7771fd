// How far each home may stray from its plan, with all homes straying at once.
//
// A home's range has two ends, and all ends widen together, by the same kW, until a limit is met at
// some corner of the ranges. The ends that push towards that limit stop there, and the rest go on:
// max-min fairness by progressive filling. Every corner is solved on the AC power flow.
#pragma once

#include <array>
#include <functional>
#include <span>

#include "model/feeder.hpp"

namespace sunflock::internal {

enum End : int { kLower, kUpper };  // Towards export, and towards import.

// The kW for each end of each home at a site, with a row for each site.
using Allowances = std::array<Matrix, 2>;

struct EnvelopeInputs {
  const Grid& grid;
  std::span<const Site> sites;
  const Matrix& grid_kw;  // The plan, which must be within the limits.
  const Matrix& reactive_kvar;
  double largest_kw;  // No home can use a greater allowance.

  // How much of an allowance a site's homes can use together, given their own limits.
  std::function<double(int site, int slot, End end, double allowance_kw)> usable_kw;
};

Allowances find_allowances(const EnvelopeInputs& inputs);

}  // namespace sunflock::internal
