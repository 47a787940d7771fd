// A limit counts as met within these.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "model/feeder.hpp"

namespace sunflock::internal {

inline constexpr double kVoltageTolerancePu = 1e-4;
inline constexpr double kRatingTolerance = 1e-4;  // As a fraction of the rating.

// The peak is the whole horizon's, so that a plan which met its limits still does when re-planned.
inline double port_tolerance_kw(const Grid& grid, std::span<const double> port_kw) {
  double peak_kw = grid.past_peak_kw;
  for (const double power : port_kw) peak_kw = std::max(peak_kw, std::abs(power));
  return std::max(1e-4 * peak_kw, 1e-5);
}

}  // namespace sunflock::internal
