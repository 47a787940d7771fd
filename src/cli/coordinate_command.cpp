#include "api/distributed.hpp"
#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_coordinate(const Arguments& arguments) {
  return run_planning(arguments, [&](const api::RoundWatcher& on_round) {
    return api::coordinate({.source = case_source(arguments),
                            .server_url = arguments.text("--server"),
                            .out = arguments.text("--out"),
                            .earlier = given_replan(arguments),
                            .deadline_s = given_seconds(arguments, "--deadline"),
                            .on_round = on_round,
                            .log = console_log(arguments)});
  });
}

}  // namespace

Command coordinate_command() {
  return {
      "coordinate", "Plan the bid with homes that are on other machines, over NATS",
      case_options(replan_options(
          {server_option(),
           {.name = "--out", .value = "DIR", .help = "The folder for the bid", .required = true},
           {"--deadline", "SECONDS", "The longest wait for a host (default: hosts.deadline_s)"}})),
      run_coordinate};
}

}  // namespace sunflock::internal
