// Cuts a whole case into a coordinator's case, a case for each host, and a server's configuration.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/case/case_reader.hpp"
#include "workflows/distributed/split/server_config.hpp"

namespace sunflock::internal {

struct SplitOptions {
  std::optional<int> hosts;  // By default, one for each home.
  bool reactive_mean = false;
  ServerOptions server;
  std::filesystem::path ca_file;  // What the clients verify the server's certificate with.
};

struct SplitOutcome {
  std::vector<std::string> hosts;
  int homes = 0;
  std::vector<std::string> warnings;
};

// The folder must be new or empty, and appears whole or not at all.
SplitOutcome split_case(const std::filesystem::path& path, const Overrides& overrides,
                        const std::filesystem::path& target, const SplitOptions& options);

}  // namespace sunflock::internal
