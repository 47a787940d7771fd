// What a summary says about the paper's network model and its step (53).
#pragma once

#include "engine/solver/search.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Whether the kept plan rests on more invented losses than the port's tolerance would hide.
bool has_invented_losses(const Case& problem, const Search& search, const Plan& plan);

// Follows pass_verdict().
void add_paper_verdict(const Case& problem, const Search& search, Plan& plan);

}  // namespace sunflock::internal
