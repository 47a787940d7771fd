// A search for a point inside a plan's envelopes that breaks a limit. It shares only the power flow
// with the code that made them.
#pragma once

#include <string>
#include <vector>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Tries the corners at which the homes of each phase agree. From those, it moves the homes one
// limit at a time to whichever ends are worse for that limit.
std::vector<std::string> envelope_faults(const Case& problem, const Envelopes& envelopes,
                                         double port_tolerance_kw);

}  // namespace sunflock::internal
