#include "api/planning.hpp"

#include "api/cases.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/read_replan.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/summary_text.hpp"
#include "io/plan/tables.hpp"
#include "io/report/plan_report.hpp"
#include "sunflock/errors.hpp"
#include "workflows/planning/replan.hpp"
#include "workflows/verify/verify.hpp"

namespace sunflock::internal::api {
namespace {

PlanOptions watched(PlanOptions options, const Case& problem, const RoundWatcher& on_round) {
  if (on_round) options.on_round = [&](const Round& round) { on_round(round, problem.solver); };
  return options;
}

}  // namespace

std::string PlanResult::text() const { return summary_text(*problem_, plan_); }

std::string PlanResult::json() const { return summary_json(*problem_, plan_); }

std::vector<ResultTable> PlanResult::tables() const { return plan_tables(*problem_, plan_); }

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
  auto result = std::make_shared<PlanResult>(
      problem,
      request.earlier
          ? replan_case(*problem, read_replan(*problem, *request.earlier, request.source.files),
                        options)
          : plan_case(*problem, options));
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
