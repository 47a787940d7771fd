// A RunState in forms from which every number reads back exactly.
#pragma once

#include <string>
#include <string_view>

#include "workflows/simulate/run_state.hpp"

namespace sunflock::internal {

// For a checkpoint.
std::string state_bytes(const RunState& state);
RunState state_from_bytes(std::string_view bytes);

// One line of JSON for a run that has ended: it cannot go on from this. Other text throws Error.
std::string ended_state_text(RunState state);
RunState ended_state_from_text(std::string_view text);

}  // namespace sunflock::internal
