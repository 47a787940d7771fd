// A case with [host], and without [feeder] and [market].
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/case/case_reader.hpp"
#include "io/case/histories.hpp"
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

struct LiveAgentCase {
  std::string name;
  NatsSettings nats;
  LiveCase live;
};

// In a host's case, the file of a tariff that passes the market's price on. A dispatch does not
// read it. A key in its place would make the case unreadable to an agent of protocol 1.
inline constexpr std::string_view kWholesaleFile = "wholesale.csv";

// The same, for a dispatch.
LiveAgentCase read_live_agent_case(const std::filesystem::path& path, const Overrides& overrides,
                                   const std::optional<wire::OpenDispatch>& terms = {});

}  // namespace sunflock::internal
