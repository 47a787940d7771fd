// The options of a command that reads a feeder file without a case.
#pragma once

#include <vector>

#include "cli/command.hpp"
#include "io/feeder/read_feeder.hpp"

namespace sunflock::internal {

// These options, then --base-kv, --source-bus and --source-pu.
inline std::vector<Option> with_feeder_options(std::vector<Option> options) {
  options.push_back({"--base-kv", "KV", "The line-to-line voltage; a table of lines needs it"});
  options.push_back({"--source-bus", "BUS", "In place of the file's source"});
  options.push_back({"--source-pu", "PU", "In place of the file's source voltage"});
  return options;
}

inline FeederOptions feeder_options(const Arguments& arguments) {
  FeederOptions options{.base_kv = arguments.number("--base-kv"),
                        .source_pu = arguments.number("--source-pu")};
  if (arguments.has("--source-bus")) options.source_bus = arguments.text("--source-bus");
  return options;
}

}  // namespace sunflock::internal
