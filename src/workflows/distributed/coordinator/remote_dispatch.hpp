// One turn of the loop, with the homes on their hosts.
#pragma once

#include <functional>
#include <vector>

#include "io/case/histories.hpp"
#include "model/dispatch.hpp"
#include "workflows/distributed/coordinator/roster.hpp"
#include "workflows/distributed/transport/channel.hpp"

namespace sunflock::internal {

struct RemoteDispatchOptions {
  std::uint64_t run = 0;  // Greater than that of any earlier dispatch with these hosts.
  UnixSeconds now = 0;
  std::vector<HeldLimits> held;  // As the last dispatch left them.
  Log log;
  std::function<void(Dispatch)> save;  // Called before the hosts are let go.
};

// The case has no homes.
void dispatch_hosts(const LiveCase& live, const Roster& roster, Channel& channel,
                    const RemoteDispatchOptions& options);

}  // namespace sunflock::internal
