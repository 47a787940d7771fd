#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_plan(const Arguments& arguments) {
  return run_planning(arguments, [&](const api::RoundWatcher& on_round) {
    return api::plan(
        {case_source(arguments), given_replan(arguments), arguments.text("--out"), on_round});
  });
}

}  // namespace

Command plan_command() {
  const Option out{"--out", "DIR", "The folder to write the plan to", true};
  return {"plan", "Plan the bid and every home's schedule",
          case_options(replan_options({out, stored_option()})), run_plan};
}

}  // namespace sunflock::internal
