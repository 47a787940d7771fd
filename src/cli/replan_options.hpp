// What the commands that re-plan share.
#pragma once

#include <optional>
#include <vector>

#include "cli/command.hpp"
#include "io/plan/read_replan.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

// These options, then --from and --at.
inline std::vector<Option> replan_options(std::vector<Option> own) {
  own.push_back({"--from", "DIR", "Re-plan, starting from this earlier plan"});
  own.push_back({"--at", "TIME", "The start of the first slot to re-plan, such as 12:30"});
  return own;
}

inline Option stored_option() {
  return {"--stored", "FILE", "For a re-plan, a table of home and stored_kwh as measured then"};
}

inline std::optional<ReplanSource> given_replan(const Arguments& arguments) {
  if (!arguments.has("--from") && !arguments.has("--at") && !arguments.has("--stored")) return {};
  if (!arguments.has("--from") || !arguments.has("--at")) {
    throw InputError("a re-plan needs both --from DIR and --at TIME");
  }
  return ReplanSource{arguments.text("--from"), arguments.text("--at"), arguments.text("--stored")};
}

}  // namespace sunflock::internal
