#include "cli/commands.hpp"
#include "cli/replan_options.hpp"
#include "cli/study_run.hpp"
#include "workflows/studies/sweep.hpp"

namespace sunflock::internal {
namespace {

Exit run_sweep(const Arguments& arguments) {
  std::vector<Axis> axes;
  for (const std::string& text : arguments.list("--vary")) axes.push_back(parse_axis(text));
  const Sweep sweep(case_source(arguments), std::move(axes), given_replan(arguments));
  StudyRun run(arguments, sweep, kSweepFolder);
  const SweepResult result = sweep.assemble(run.run_tasks("plans"));
  return run.deliver(result, plans_of(result.points, &SweepPoint::plan));
}

}  // namespace

Command sweep_command() {
  const Option vary{.name = "--vary",
                    .value = "SECTION.KEY=V1,V2",
                    .help = "A key and its values; several make a grid",
                    .required = true,
                    .repeats = true};
  return {"sweep", "Plan once for each value of some keys",
          study_options(replan_options({vary, stored_option()})), run_sweep};
}

}  // namespace sunflock::internal
