#include "api/planning.hpp"

#include <algorithm>

#include "api/cases.hpp"
#include "io/dispatch/dispatch_files.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/read_replan.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/summary_text.hpp"
#include "io/plan/tables.hpp"
#include "io/report/plan_report.hpp"
#include "sunflock/errors.hpp"
#include "workflows/dispatch/dispatch_once.hpp"
#include "workflows/planning/replan.hpp"
#include "workflows/verify/verify.hpp"

namespace sunflock::internal::api {
namespace {

PlanOptions watched(PlanOptions options, const Case& problem, const RoundWatcher& on_round) {
  if (on_round) options.on_round = [&](const Round& round) { on_round(round, problem.solver); };
  return options;
}

// What `dispatch` would give when the plan's open slots begin.
Dispatch controls_of(const CaseSource& source, const Case& problem,
                     const std::optional<Replan>& replan) {
  const Horizon& horizon = problem.horizon;
  const int past_slots = replan ? replan->past_slots : 0;
  const UnixSeconds now = horizon.slot_start(past_slots);
  const LiveCase live = CaseReader(source.path, source.overrides, source.files)
                            .live({.start = now, .slots = horizon.slots - past_slots});
  return dispatch_once(live, now,
                       {replan ? replan->stored_kwh : stored_after(problem.homes, {}, 0)}, {});
}

}  // namespace

void PlanResult::add_controls(Dispatch dispatch) {
  std::vector<std::string>& warnings = plan_.summary.warnings;
  for (const std::string& warning : dispatch.warnings) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back("the controls: " + warning);
  }
  controls_ = std::move(dispatch);
}

std::string PlanResult::text() const { return summary_text(*problem_, plan_); }

std::string PlanResult::json() const { return summary_json(*problem_, plan_); }

std::vector<ResultTable> PlanResult::tables() const {
  std::vector<ResultTable> tables = plan_tables(*problem_, plan_);
  if (controls_) {
    tables.push_back(controls_table(*controls_));
    tables.push_back(curve_table(*controls_));
  }
  return tables;
}

std::string PlanResult::report_data() const { return plan_report(*problem_, plan_); }

void PlanResult::write(const std::filesystem::path& folder) const {
  if (!plan_.summary.has_plan) throw Error("there is no plan to write: " + plan_.summary.cause);
  Result::write(folder);
}

std::shared_ptr<PlanResult> plan(const PlanRequest& request) {
  const PlanOptions started;
  if (request.out) check_output_folder(*request.out, kPlanFolder);
  const std::shared_ptr<const Case> problem = read(request.source);
  const PlanOptions options = watched(started, *problem, request.on_round);
  std::optional<Replan> replan;
  if (request.earlier) replan = read_replan(*problem, *request.earlier, request.source.files);
  std::optional<Dispatch> controls;
  if (problem->output.controls) controls = controls_of(request.source, *problem, replan);
  auto result = std::make_shared<PlanResult>(
      problem, replan ? replan_case(*problem, *replan, options) : plan_case(*problem, options));
  if (controls) result->add_controls(std::move(*controls));
  if (request.out && result->plan().summary.has_plan) result->write(*request.out);
  return result;
}

std::shared_ptr<PlanResult> plan(std::shared_ptr<const Case> problem,
                                 const RoundWatcher& on_round) {
  Plan found = plan_case(*problem, watched({}, *problem, on_round));
  return std::make_shared<PlanResult>(std::move(problem), std::move(found));
}

Verification verify(const Case& problem, const std::filesystem::path& folder) {
  Verdict verdict = verify_folder(problem, folder);
  return {verdict.objective, std::move(verdict.faults)};
}

}  // namespace sunflock::internal::api
