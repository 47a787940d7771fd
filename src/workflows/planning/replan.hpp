#pragma once

#include <optional>

#include "model/replan.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {

// Plans the open slots, starting from the earlier plan. The result covers the whole horizon: in the
// past slots it has the earlier schedules and bid, and ends them at the stored energy given.
Plan replan_case(const Case& problem, const Replan& replan, PlanOptions options = {});

// The aggregator's part of that, before and after the search. replan_homes.hpp has the homes'.

// Gives the search the past bid, the bid made, and what it cost to leave that in the past slots.
void fix_past_bid(const Case& problem, const Replan& replan, PlanOptions& options);

// The earlier plan's objective, if its case was the same and its search was not cut short.
std::optional<double> standing_objective(const Case& problem, const Plan& earlier);

// Makes a plan of the open slots one of the whole horizon, whose power flow is `whole`.
void add_past_bid(const Case& problem, const Replan& replan, Flow whole, Plan& plan);

}  // namespace sunflock::internal
