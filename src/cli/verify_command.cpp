#include <fmt/core.h>

#include "api/cases.hpp"
#include "api/planning.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_verify(const Arguments& arguments) {
  const std::string folder = arguments.text("DIR");
  const api::Verification verdict = api::verify(*api::read(case_source(arguments)), folder);
  for (const std::string& fault : verdict.faults) print_result(fault + '\n');
  if (const std::size_t faults = verdict.faults.size(); faults > 0) {
    print_error(
        fmt::format("the plan in {} has {} fault{}", folder, faults, faults == 1 ? "" : "s"));
    return Exit::infeasible;
  }
  if (!arguments.has("--quiet") && verdict.objective) {
    print_result(fmt::format("The plan meets every limit, and its objective is {:.4f}.\n",
                             *verdict.objective));
  }
  return Exit::success;
}

}  // namespace

Command verify_command() {
  return {"verify", "Replay a written plan, and list what it breaks",
          case_options({{"DIR", "", "The plan's folder"}}), run_verify};
}

}  // namespace sunflock::internal
