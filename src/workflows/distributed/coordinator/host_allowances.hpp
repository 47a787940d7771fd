#pragma once

#include <vector>

#include "model/feeder.hpp"
#include "workflows/distributed/coordinator/remote_fleet.hpp"

namespace sunflock::internal {

// Sets each active host's allowances around the fleet's kept plan. Only the sums of the homes'
// limits are known here, so a site is taken to use all that those sums leave room for. That is
// never less than its homes can use, so the allowances are safe.
void set_allowances(const Grid& grid, const RemoteFleet& fleet, std::vector<Host>& hosts);

}  // namespace sunflock::internal
