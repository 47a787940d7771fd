#include "api/dispatching.hpp"
#include "api/distributed.hpp"
#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

Exit run_dispatch_of_hosts(const Arguments& arguments) {
  if (arguments.has("--state")) throw InputError("with --server, give --state to each agent");
  const auto result = api::dispatch_hosts(
      {case_source(arguments), arguments.text("--server"), arguments.text("--out"),
       arguments.given("--at"), given_seconds(arguments, "--deadline"), console_log(arguments)});
  announce(arguments, *result);
  if (result->outcome() != Exit::success) print_error("no host has new controls");
  return result->outcome();
}

Exit run_dispatch(const Arguments& arguments) {
  if (arguments.has("--server")) return run_dispatch_of_hosts(arguments);
  if (arguments.has("--deadline")) throw InputError("--deadline needs --server");
  const auto result = api::dispatch({case_source(arguments), arguments.given("--at"),
                                     arguments.given("--state"), arguments.text("--out")});
  announce(arguments, *result);
  return result->outcome();
}

}  // namespace

Command dispatch_command() {
  const std::vector<Option> options{
      {"--out", "DIR", "The folder to write the controls and the curves to", true},
      {"--at", "TIME", "The time to dispatch at, as 2024-06-03T12:00 (default: now)"},
      {"--state", "FILE", "A table of each home's stored_kwh, and perhaps its time"},
      {"--server", "URL", "The NATS server, for a coordinator's case with its homes on hosts"},
      {"--deadline", "SECONDS", "The longest wait for a host (default: hosts.deadline_s)"}};
  return {"dispatch", "Tell every home what to do at each price, from now and its measured state",
          case_options(options), run_dispatch};
}

}  // namespace sunflock::internal
