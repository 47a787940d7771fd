#include "api/cases.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_check(const Arguments& arguments) {
  const api::Findings findings = api::check(case_source(arguments));
  if (!arguments.has("--quiet")) print_result(findings.description);
  print_warnings(findings.warnings);
  if (findings.impossible.empty()) return Exit::success;
  print_error("infeasible: " + findings.impossible);
  return Exit::infeasible;
}

}  // namespace

Command check_command() {
  return {"check", "Read a case, and print what was understood", case_options(), run_check};
}

}  // namespace sunflock::internal
