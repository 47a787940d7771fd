// The values that an input may take.
#pragma once

#include <string>

#include "model/units.hpp"

namespace sunflock::internal {

// No real quantity comes near this, and products of a few such numbers stay finite.
inline constexpr double kLargestValue = 1e12;

struct Range {
  double least = -kLargestValue;
  double most = kLargestValue;
  bool excludes_least = false;

  bool holds(double value) const {
    return (excludes_least ? value > least : value >= least) && value <= most;
  }
  std::string rule(double value) const;  // What a value outside it is told.
};

inline constexpr Range kAnyValue;
inline constexpr Range kNotNegative{0};
inline constexpr Range kPositive{0, kLargestValue, true};
inline constexpr Range kFraction{0, 1};
inline constexpr Range kPositiveFraction{0, 1, true};
inline constexpr Range kLimit{0, kNoLimit};  // inf for none.

}  // namespace sunflock::internal
