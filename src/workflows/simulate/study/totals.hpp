// From the days of a simulation to the figures that it reports.
#pragma once

#include <cstdint>

#include "model/simulation.hpp"

namespace sunflock::internal {

// Fewer days give no interval.
inline constexpr int kLeastDaysForInterval = 7;

// Fills the totals, and each period's costs, from the days, the homes and the periods' lengths.
void add_totals(SimulatedSetting& setting, std::uint64_t seed);

}  // namespace sunflock::internal
