// The homes' part of a re-plan. Of the earlier plan, it reads only the schedules.
#pragma once

#include <vector>

#include "workflows/planning/replan.hpp"

namespace sunflock::internal {

// The bills and the wear of the past slots.
PastCost past_cost(const Homes& homes, const Horizon& horizon, const Replan& replan);

// Whether each battery holds what the earlier plan says.
bool is_stored_as_planned(const Homes& homes, const Replan& replan);

// The past slots, followed by the open ones. In the past, a home's range is its plan.
Schedules whole_schedules(const Replan& replan, const Schedules& open);
Envelopes whole_envelopes(const Replan& replan, const Envelopes& open);

// Schedules of the whole horizon, against planning all of it alone: the past as it was planned,
// the batteries as they were measured, and the rest on today's case. Payments are left at zero.
// With outline.impossible, the schedules stand in for planning alone.
struct WholeAccounts {
  FleetOutline outline;
  AloneOutcome alone;
  std::vector<Account> accounts;
  std::vector<double> shifted_kwh;
};

WholeAccounts whole_accounts(const Homes& homes, const Solar& solar, const Horizon& horizon,
                             const Schedules& whole, int past_slots);

}  // namespace sunflock::internal
