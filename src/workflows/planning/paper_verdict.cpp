#include "workflows/planning/paper_verdict.hpp"

#include <fmt/core.h>

#include "engine/network/power_flow.hpp"
#include "engine/network/tolerances.hpp"

namespace sunflock::internal {
namespace {

void add_cone_verdict(const Case& problem, const Search& search, Plan& plan) {
  Summary& summary = plan.summary;
  const double invented_kwh = search.incumbent().value().valuation.invented_losses_kwh;
  summary.invented_losses_kwh = invented_kwh;
  const std::string remedy = "Set solver.network = \"ac\" to plan on the exact power flow";

  if (summary.status == Status::not_converged) {
    summary.lower_bound = search.global_bound();
    summary.bound_is_global = summary.lower_bound.has_value();
    if (!search.has_plan_within_limits()) return;
    summary.cause = fmt::format(
        "the cone relaxation is not exact here: it meets the limits by inventing {:.1f} kWh of "
        "losses that no line has, and on the AC power flow {}. {}",
        invented_kwh, describe(plan.limits.front(), problem.grid, plan.flow, problem.horizon),
        remedy);
  } else if (summary.status == Status::feasible && has_invented_losses(problem, search, plan)) {
    summary.warnings.push_back(fmt::format(
        "the cone relaxation is not exact here: it invented {:.1f} kWh of losses, so this plan "
        "may cost more than it must. {}",
        invented_kwh, remedy));
  }
}

}  // namespace

bool has_invented_losses(const Case& problem, const Search& search, const Plan& plan) {
  return search.incumbent().value().valuation.invented_losses_kwh >
         problem.horizon.slot_hours() * port_tolerance_kw(problem.grid, plan.flow.port_kw);
}

void add_paper_verdict(const Case& problem, const Search& search, Plan& plan) {
  if (problem.solver.network == NetworkModel::cone) add_cone_verdict(problem, search, plan);
  if (const int homes = search.unmatched_homes(); homes > 0) {
    plan.summary.warnings.push_back(fmt::format(
        "the paper's step (53) had no solution for {} {}, whose relaxed schedule charged and "
        "discharged at once: the nearest schedule that can be followed was taken instead",
        homes, homes == 1 ? "home" : "homes"));
  }
}

}  // namespace sunflock::internal
