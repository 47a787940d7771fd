// A host's part of the fleet, and the checks on all that it says about it.
#pragma once

#include <vector>

#include "workflows/distributed/coordinator/roster.hpp"
#include "workflows/distributed/wire/messages.hpp"

namespace sunflock::internal {

struct Share {
  wire::Outline outline;    // Its `present` follows the host's latest proposal.
  std::vector<int> listed;  // For each of the outline's sites, its index in HostEntry::sites.
};

// Homes that cannot move, at the forecast.
Share forecast_share(const HostEntry& host, const wire::Open& terms);

// These throw wire::Refusal for a wrong shape, a site that the roster does not give the host, a
// power beyond its connections, or a count or a square that cannot be.
Share checked_share(const HostEntry& host, wire::Outline outline, const wire::Open& terms);
void check_reply(const HostEntry& host, const Share& share, const wire::Body& reply);

}  // namespace sunflock::internal
