// Each home is paid what the plan costs it over planning alone. Of the gain that is then left,
// `home_share` goes to the homes, in proportion to the energy that each shifted.
#pragma once

#include "model/case.hpp"
#include "model/fleet.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Has the homes plan alone, and sets plan.settlement. Returns the price of a shifted kWh, which is
// all that a host needs to work out its homes' payments.
double settle(const Case& problem, Fleet& fleet, Plan& plan);

// The same, for homes that have planned alone already.
double settle(const Case& problem, const FleetOutline& outline, const AloneOutcome& alone,
              Plan& plan);

void pay(std::span<Account> accounts, std::span<const double> shifted_kwh, double reward_per_kwh);

double payment(const Account& account, double shifted_kwh, double reward_per_kwh);

}  // namespace sunflock::internal
