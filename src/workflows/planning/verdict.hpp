#pragma once

#include "engine/solver/search.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Whether the incumbent rests on more invented losses than the port's tolerance would hide.
bool has_invented_losses(const Case& problem, const Search& search, const Plan& plan);

// Sets the plan's bound, gap, status and cause, from its AC replay and from how the search ended.
void pass_verdict(const Case& problem, const Search& search, StopReason reason, Plan& plan);

}  // namespace sunflock::internal
