#pragma once

#include "engine/solver/search.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Sets the plan's bound, gap, status and cause, from its AC replay and from how the search ended.
void pass_verdict(const Case& problem, const Search& search, StopReason reason, Plan& plan);

}  // namespace sunflock::internal
