// A case with [hosts] in place of [homes] and [tariffs].
#pragma once

#include <filesystem>
#include <string_view>

#include "io/case/case_reader.hpp"
#include "io/case/histories.hpp"
#include "workflows/distributed/coordinator/roster.hpp"
#include "workflows/distributed/transport/endpoint.hpp"

namespace sunflock::internal {

// The column of hosts.forecast_kw for one home of any host that has no column of its own.
inline constexpr std::string_view kEachHomeColumn = "each_home";

struct CoordinatorCase {
  Case problem;  // Without homes.
  Roster roster;
  NatsSettings nats;
  std::string description;  // What `check` prints.
};

CoordinatorCase read_coordinator_case(const std::filesystem::path& path,
                                      const Overrides& overrides = {});

struct LiveCoordinatorCase {
  UnixSeconds now = 0;
  LiveCase live;
  Roster roster;
  NatsSettings nats;
};

// The same for a dispatch at a time on the case's clock, or else now.
LiveCoordinatorCase read_live_coordinator_case(const std::filesystem::path& path,
                                               const Overrides& overrides,
                                               const std::optional<std::string>& at);

}  // namespace sunflock::internal
