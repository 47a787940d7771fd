#include "cli/commands.hpp"
#include "cli/plan_outcome.hpp"
#include "cli/replan_options.hpp"
#include "io/case/case_reader.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/write_plan.hpp"
#include "workflows/planning/replan.hpp"

namespace sunflock::internal {
namespace {

Plan plan_with_progress(const Arguments& arguments, const Case& problem,
                        const std::optional<ReplanSource>& earlier, PlanOptions options) {
  ProgressBar bar(arguments.has("--quiet"));
  options.on_round = show_rounds(bar, problem.solver);
  if (!earlier) return plan_case(problem, options);
  return replan_case(problem, read_replan(problem, *earlier), options);
}

Exit run_plan(const Arguments& arguments) {
  const PlanOptions options;  // The time limit counts the reading too.
  const std::optional<ReplanSource> earlier = given_replan(arguments);
  check_output_folder(arguments.text("--out"), kPlanFolder);
  const Case problem = read_case(arguments.text("CASE"), arguments.list("--set"));
  return deliver_plan(arguments, problem, plan_with_progress(arguments, problem, earlier, options));
}

}  // namespace

Command plan_command() {
  const Option out{"--out", "DIR", "The folder to write the plan to", true};
  return {"plan", "Plan the bid and every home's schedule",
          case_options(replan_options({out, stored_option()})), run_plan};
}

}  // namespace sunflock::internal
