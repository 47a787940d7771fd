// How the default method comes by plans within the limits long before ADMM has converged.
//
// A repair is a few rounds under so high a penalty that bills no longer count. ADMM is then the
// Douglas-Rachford method for a point that both the homes and the feeder allow, near the proposal.
// The aggregator aims a little inside each broken limit, so the homes soon cross it, and their
// modes are fixed meanwhile, so they can follow what they propose. It takes nothing but price
// signals and sums.
#pragma once

#include "engine/solver/search.hpp"

namespace sunflock::internal {

// Repairs the present proposal, and keeps the result if it is better. Its rounds count. Returns
// false if they ran out.
bool repair_proposal(Search& search);

// Gives a search whose start breaks a limit an incumbent that does not, if it can. Above all it
// tries idle batteries, with no solar in the slots that break a limit. These steps are not counted
// as rounds, and no limit on rounds or time stops them.
void find_safe_plan(Search& search);

}  // namespace sunflock::internal
