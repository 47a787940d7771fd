// A case with [hosts] in place of [homes] and [tariffs].
#pragma once

#include <filesystem>
#include <string_view>

#include "io/case/case_reader.hpp"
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

}  // namespace sunflock::internal
