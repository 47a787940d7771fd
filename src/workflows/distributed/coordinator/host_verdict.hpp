// What missing hosts mean for a run's status. The search takes their homes as fixed, so it proves
// nothing about the whole fleet: neither that its plan is the best, nor that there is none.
#pragma once

#include <span>
#include <string>

#include "sunflock/summary.hpp"

namespace sunflock::internal {

struct HostOutcome {
  std::string name;
  int homes = 0;
  std::string state;    // "planned", "unconfirmed", "last_proposal" or "forecast".
  std::string absence;  // Why it is not "planned".
};

// Corrects the search's summary. `is_server_silent` names the NATS server as the cause.
void allow_for_missing_hosts(std::span<const HostOutcome> hosts, bool is_server_silent,
                             Summary& summary);

}  // namespace sunflock::internal
