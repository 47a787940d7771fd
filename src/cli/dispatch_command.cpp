#include "api/dispatching.hpp"
#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_dispatch(const Arguments& arguments) {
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
      {"--state", "FILE", "A table of each home's stored_kwh, and perhaps its time"}};
  return {"dispatch", "Tell every home what to do at each price, from now and its measured state",
          case_options(options), run_dispatch};
}

}  // namespace sunflock::internal
