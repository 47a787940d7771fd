// A case with [host], and without [feeder] and [market].
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/case/case_reader.hpp"
#include "workflows/distributed/agent/host_run.hpp"
#include "workflows/distributed/transport/endpoint.hpp"

namespace sunflock::internal {

struct AgentCase {
  std::string name;
  NatsSettings nats;
  HostCase host;
  std::vector<std::string> warnings;
  std::string description;  // What `check` prints.
};

// With `terms`, the series are read for that run's slots in place of the case's own.
AgentCase read_agent_case(const std::filesystem::path& path, const Overrides& overrides = {},
                          const std::optional<wire::Open>& terms = {});

}  // namespace sunflock::internal
