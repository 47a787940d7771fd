// How a command shows its progress and its result.
#pragma once

#include <functional>
#include <memory>

#include "api/planning.hpp"
#include "api/studies.hpp"
#include "cli/command.hpp"

namespace sunflock::internal {

// Warnings always, and notes unless --quiet.
Log console_log(const Arguments& arguments);

// Prints the result's warnings, and unless --quiet its text and where it was written.
void announce(const Arguments& arguments, const api::Result& result);

// Each does the work under a progress bar, announces the result, and says why if it failed.
using MakePlan = std::function<std::shared_ptr<api::PlanResult>(const api::RoundWatcher&)>;
Exit run_planning(const Arguments& arguments, const MakePlan& make_plan);
Exit run_study_job(const Arguments& arguments, api::StudyJob& study);

}  // namespace sunflock::internal
