#include <chrono>
#include <memory>

#include "bindings.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/summary_text.hpp"
#include "io/plan/write_plan.hpp"
#include "io/report/plan_report.hpp"
#include "model/parallel.hpp"
#include "replan_parts.hpp"
#include "result.hpp"
#include "workflows/planning/replan.hpp"
#include "workflows/studies/study.hpp"
#include "workflows/verify/verify.hpp"

namespace sunflock::internal {
namespace {

// Gives each round to `progress`, and lets Python's signal handlers run, so that Ctrl-C raises.
// Taking the lock can mean a wait, so without `progress` it is taken only now and then.
std::function<void(const Round&)> watch_rounds(nb::handle progress) {
  using Clock = std::chrono::steady_clock;
  return [progress, due = Clock::time_point()](const Round& round) mutable {
    if (progress.is_none() && Clock::now() < due) return;
    const nb::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!progress.is_none()) {
      progress(round.number, round.primal_residual, round.dual_residual, round.objective,
               round.lower_bound);
    }
    due = Clock::now() + std::chrono::milliseconds(50);
  };
}

Result plan_result(Case planned_case, Plan planned) {
  const auto problem = std::make_shared<const Case>(std::move(planned_case));
  const auto plan = std::make_shared<const Plan>(std::move(planned));
  return {summary_json(*problem, *plan),
          summary_text(*problem, *plan),
          problem->horizon.time_zone,
          plan_tables(*problem, *plan),
          [problem, plan] { return plan_report(*problem, *plan); },
          [problem, plan](const auto& folder) { write_plan(folder, *problem, *plan); }};
}

Case read_source(const CaseSource& source) {
  return read_case(source.path, source.overrides, source.files);
}

Result plan_source(const CaseSource& source, int threads, nb::handle progress) {
  const ThreadLimit limit(threads);
  const PlanOptions options{.on_round = watch_rounds(progress)};
  Case problem = read_source(source);
  Plan plan = plan_case(problem, options);
  return plan_result(std::move(problem), std::move(plan));
}

Result replan_source(const CaseSource& source, const ReplanParts& earlier, int threads,
                     nb::handle progress) {
  const ThreadLimit limit(threads);
  const PlanOptions options{.on_round = watch_rounds(progress)};
  Case problem = read_source(source);
  const Replan replan = read_replan(problem, from_parts(earlier), source.files);
  Plan plan = replan_case(problem, replan, options);
  return plan_result(std::move(problem), std::move(plan));
}

std::vector<std::string> verify_source(const CaseSource& source,
                                       const std::filesystem::path& folder) {
  return verify_folder(read_source(source), folder).faults;
}

}  // namespace

void bind_planning(nb::module_& module) {
  module.def("plan", plan_source, nb::arg(), nb::arg(), nb::arg().none(), Unlocked());
  module.def("replan", replan_source, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             Unlocked());
  module.def("verify", verify_source, Unlocked());
}

}  // namespace sunflock::internal
