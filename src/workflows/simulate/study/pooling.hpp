// Puts the periods of one setting together.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/case/histories.hpp"
#include "model/simulation.hpp"
#include "workflows/simulate/run_state.hpp"

namespace sunflock::internal {

// Without its totals. `day` is the case of any of the days. One trigger is kept for all periods.
SimulatedSetting pooled_periods(const LiveCase& day, std::span<RunState> periods);

// What the case's files lacked, and the days without a daily plan.
std::vector<std::string> warnings_of_periods(std::span<const RunState> periods);

}  // namespace sunflock::internal
