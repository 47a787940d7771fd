#pragma once

#include <vector>

#include "workflows/simulate/run_state.hpp"
#include "workflows/simulate/truth.hpp"

namespace sunflock::internal {

// Replays a day's meters, a row for each home and a column for each step, on the AC power flow.
std::vector<BrokenLimit> find_broken_limits(const Case& day, const Truth& truth,
                                            const Matrix& grid_kw);

}  // namespace sunflock::internal
