// A limit counts as met within these.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace sunflock::internal {

inline constexpr double kVoltageTolerancePu = 1e-4;
inline constexpr double kRatingTolerance = 1e-4;  // As a fraction of the rating.

inline double port_tolerance_kw(std::span<const double> port_kw) {
  double peak_kw = 0;
  for (const double power : port_kw) peak_kw = std::max(peak_kw, std::abs(power));
  return std::max(1e-4 * peak_kw, 1e-5);
}

}  // namespace sunflock::internal
