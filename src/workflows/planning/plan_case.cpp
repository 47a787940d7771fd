#include "engine/home/local_fleet.hpp"
#include "engine/solar/margin.hpp"
#include "workflows/envelopes/home_ranges.hpp"
#include "workflows/planning/planner.hpp"
#include "workflows/planning/settlement.hpp"

namespace sunflock::internal {

Plan plan_case(const Case& problem, const PlanOptions& options) {
  LocalFleet fleet(problem.homes, home_margins(problem.solar, problem.homes), problem.horizon,
                   {.equal_weights = problem.solver.method != Method::fast,
                    .start = options.start != nullptr ? &options.start->schedules : nullptr});
  Plan plan = plan_fleet(problem, fleet, options);
  Summary& summary = plan.summary;
  summary.solar_margin = solar_margin(problem.solar);
  summary.warnings.insert(summary.warnings.end(), fleet.warnings().begin(), fleet.warnings().end());

  if (summary.has_plan && options.settle) {
    const double reward_per_kwh = settle(problem, fleet, plan);
    plan.accounts = fleet.accounts();
    pay(plan.accounts, fleet.shifted_kwh(), reward_per_kwh);
  }
  if (summary.has_plan) plan.schedules = fleet.schedules();
  if (problem.output.envelopes &&
      (summary.status == Status::optimal || summary.status == Status::feasible)) {
    plan.envelopes =
        find_envelopes(problem.grid, problem.homes, fleet.outline(), plan.schedules.grid_kw);
  }
  summary.seconds = options.seconds();
  return plan;
}

}  // namespace sunflock::internal
