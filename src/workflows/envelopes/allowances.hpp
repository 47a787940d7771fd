// How far each home may move from a base point, with all homes moving at once.
//
// A home's range has two ends, and all ends widen together, by the same kW, until some limit is met
// at its worst corner of the ranges. The ends that push towards that limit stop there, and the rest
// go on: max-min fairness by progressive filling. tree_allowances.hpp has the method.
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
  const Matrix& grid_kw;  // The base point. A limit that it breaks is kept from getting worse.
  const Matrix& reactive_kvar;
  double largest_kw;  // No home can use a greater allowance.

  // How much of an allowance a site's homes can use together, given their own limits. It must be
  // concave in the allowance, and safe to call from several threads.
  std::function<double(int site, int slot, End end, double allowance_kw)> usable_kw;

  // On three phases, export on one phase lowers the voltage on another and so raises its current.
  // If this is false, the lower voltage limit and the ratings under import narrow only the upper
  // ends. That is always so in a slot where the base point already breaks one of them.
  bool import_limits_narrow_exports = true;

  // Once this returns true, each slot keeps the last ranges that were confirmed, or has none.
  std::function<bool()> out_of_time = [] { return false; };
};

Allowances find_allowances(const EnvelopeInputs& inputs);

}  // namespace sunflock::internal
