// What the commands that make one plan share.
#pragma once

#include <functional>

#include "cli/command.hpp"
#include "cli/progress_bar.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// For PlanOptions::on_round. The bar must outlive it.
std::function<void(const Round&)> show_rounds(ProgressBar& bar, const SolverSettings& solver);

// Writes the plan to --out if there is one, prints its warnings, summary and cause of failure, and
// gives the exit code of its status.
Exit deliver_plan(const Arguments& arguments, const Case& problem, const Plan& plan);

// The same for a plan that has been written already.
Exit announce_plan(const Arguments& arguments, const Case& problem, const Plan& plan);

Exit exit_of(Status status);

}  // namespace sunflock::internal
