#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "io/case/case_reader.hpp"
#include "io/text/words.hpp"
#include "workflows/verify/verify.hpp"

namespace sunflock::internal {
namespace {

Exit run_verify(const Arguments& arguments) {
  const std::string folder = arguments.text("DIR");
  const Case problem = read_case(arguments.text("CASE"), arguments.list("--set"));
  const Verdict verdict = verify_folder(problem, folder);
  for (const std::string& fault : verdict.faults) print_result(fault + '\n');
  if (!verdict.faults.empty()) {
    print_error(
        fmt::format("the plan in {} has {}", folder, counted(verdict.faults.size(), "fault")));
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
