#include "api/distributed.hpp"
#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

Exit run_agent(const Arguments& arguments) {
  api::AgentRequest request{.source = case_source(arguments),
                            .server_url = arguments.text("--server"),
                            .out = arguments.text("--out"),
                            .earlier = arguments.given("--from"),
                            .stored_file = arguments.text("--stored"),
                            .controls = arguments.given("--controls"),
                            .state_file = arguments.given("--state"),
                            .stays = arguments.has("--stay"),
                            .wait_s = given_seconds(arguments, "--wait").value_or(kNoLimit),
                            .log = console_log(arguments)};
  if (request.stays && arguments.has("--wait")) throw InputError("give either --stay or --wait");
  request.on_run_end = [&](Exit outcome, const std::string& message) {
    if (outcome != Exit::success) {
      print_error(message);
    } else if (!arguments.has("--quiet")) {
      print_result("Done: " + message + '\n');
    }
  };
  return api::serve_as_agent(request);
}

}  // namespace

Command agent_command() {
  return {"agent", "Plan or dispatch one host's homes with a coordinator, over NATS",
          case_options(
              {server_option(),
               {.name = "--out",
                .value = "DIR",
                .help = "The folder for the homes' schedules",
                .required = true},
               {"--stay", "", "Serve one run after another, in place of ending after the first"},
               {"--wait", "SECONDS", "Give up if the coordinator is silent for this long"},
               {"--from", "DIR", "Where to look for the earlier plan of a re-plan, before --out"},
               {"--stored", "FILE", "A table of home and stored_kwh, read at each re-plan"},
               {"--controls", "DIR", "The folder for the controls of a dispatch (default: --out)"},
               {"--state", "FILE", "A table of home, stored_kwh and time, read at each dispatch"}}),
          run_agent};
}

}  // namespace sunflock::internal
