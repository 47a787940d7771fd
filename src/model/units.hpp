// Units and signs, for all of the code: power is in kW and positive when drawn from the grid,
// energy is in kWh, and prices are per kWh in the currency of the case.
#pragma once

#include <cstdint>
#include <limits>

namespace sunflock::internal {

using UnixSeconds = std::int64_t;

inline constexpr double kNoLimit = std::numeric_limits<double>::infinity();
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

}  // namespace sunflock::internal
