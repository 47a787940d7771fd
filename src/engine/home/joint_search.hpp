// Improves a small fleet's schedules under a limit at the port, by a large neighbourhood search.
// Each step frees a few homes in a window of slots (group_search.hpp), with all else fixed.
#pragma once

#include <span>

#include "engine/home/group_search.hpp"
#include "model/fleet.hpp"

namespace sunflock::internal {

// Each member has its day, its cost and its present schedule. Returns by how much their cost fell.
double search_groups(std::span<GroupHome> members, const JointTerms& terms);

}  // namespace sunflock::internal
