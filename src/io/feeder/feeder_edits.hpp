// Changes to a feeder that has been read, which keep its elements' references whole.
#pragma once

#include <string>
#include <vector>

#include "model/feeder.hpp"

namespace sunflock::internal {

// Drops the other buses, and all that is on them.
void keep_buses(const std::vector<bool>& is_kept, Feeder& feeder);

// Adds all of `part`, with `prefix` before each name.
void append_feeder(Feeder part, const std::string& prefix, Feeder& whole);

// Transformers whose busbars are coupled on both sides are put between the same two buses, so that
// they are in parallel and no loop. A coupler counts if it has under 1% of their impedance.
void gather_parallel_transformers(Feeder& feeder);

// Drops the loads that no source reaches on any of their phases, and gives their names.
std::vector<std::string> drop_stranded_loads(Feeder& feeder);

}  // namespace sunflock::internal
