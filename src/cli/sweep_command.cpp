#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_sweep(const Arguments& arguments) {
  std::vector<Axis> axes;
  for (const std::string& text : arguments.list("--vary")) axes.push_back(api::axis_of(text));
  return run_study_job(arguments, *api::open_sweep(case_source(arguments), std::move(axes),
                                                   given_replan(arguments)));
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
