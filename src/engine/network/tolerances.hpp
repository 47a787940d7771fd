// A limit counts as met within these.
#pragma once

#include <algorithm>
#include <span>

#include "engine/numerics/dot.hpp"
#include "model/feeder.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

inline constexpr double kVoltageTolerancePu = 1e-4;
inline constexpr double kRatingTolerance = 1e-4;  // As a fraction of the rating.
inline constexpr double kLeastPortToleranceKw = 1e-4;

// A tree's excess of power is a fraction of its limit, or of this if that is less.
inline constexpr double kLeastHeadScaleKw = 10;

// Of one of a tree's limits.
inline double tolerance_of(Limit limit) {
  return limit == Limit::rating ? kRatingTolerance : kVoltageTolerancePu;
}

// The peak is the whole horizon's, so that a plan which met its limits still does when re-planned.
// A fleet that supplies itself has no peak to speak of, and gets the floor.
inline double port_tolerance_kw(const Grid& grid, std::span<const double> port_kw) {
  const double peak_kw = std::max(grid.past_peak_kw, largest_size(port_kw));
  return std::max(1e-4 * peak_kw,
                  grid.trades_port() ? kLeastPortToleranceKw : 1e-4 * kLeastHeadScaleKw);
}

}  // namespace sunflock::internal
