// One run, from opening it until the hosts confirm that they have written their schedules.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "workflows/distributed/coordinator/host_verdict.hpp"
#include "workflows/distributed/coordinator/roster.hpp"
#include "workflows/distributed/transport/channel.hpp"
#include "workflows/planning/replan.hpp"

namespace sunflock::internal {

struct CoordinatedPlan {
  Plan plan;
  std::vector<HostOutcome> hosts;
};

struct CoordinateOptions {
  std::uint64_t run = 0;  // Greater than that of any earlier run with these hosts.
  PlanOptions planning;
  Log log;

  // Saves a result that has a plan. No host is told that the plan is final before this returns. If
  // a host then fails to confirm it, this is called again with the result that says so.
  std::function<void(const CoordinatedPlan&)> save = [](const CoordinatedPlan&) {};

  std::optional<Replan> replan;
  std::uint64_t earlier_run = 0;  // The run that made replan->earlier.
};

// problem.homes is not read, and of problem.solar only the margin, for the summary.
CoordinatedPlan coordinate(const Case& problem, const Roster& roster, Channel& channel,
                           const CoordinateOptions& options);

}  // namespace sunflock::internal
