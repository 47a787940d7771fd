// Planning for a study, where a failure is one more result.
#pragma once

#include <functional>

#include "model/case.hpp"
#include "model/plan.hpp"
#include "model/study.hpp"
#include "workflows/planning/replan.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// Throws InputError if the feeder has a loop, or does not reach a home.
void check_feeder(const Case& problem);

// Runs the work, and turns an Error into the record's status and cause. An interruption or a lack
// of memory passes through: it says nothing about the task, which must be run again.
void record_failure(PlanRecord& record, const std::function<void()>& work);

struct Attempt {
  Plan plan;
  PlanRecord record;
};

// A planner must serve one task alone, so that no task's result depends on which others ran.
Attempt attempt_plan(Planner& planner, const Case& problem, bool settle,
                     const StopCheck& check_stop);

Attempt attempt_replan(const Case& problem, const Replan& replan, const StopCheck& check_stop);

}  // namespace sunflock::internal
