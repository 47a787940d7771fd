#pragma once

#include <string>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// The data of a plan's page, for page.hpp. It shows whichever parts the plan has, and holds no
// timing, so the same input gives the same bytes.
std::string plan_report(const Case& problem, const Plan& plan);

}  // namespace sunflock::internal
