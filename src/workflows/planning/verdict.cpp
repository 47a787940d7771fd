#include "workflows/planning/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/network/power_flow.hpp"
#include "engine/network/tolerances.hpp"

namespace sunflock::internal {
namespace {

// Reports the global bound, unless the local one is much tighter.
void report_bound(const Search& search, double wanted_gap, Summary& summary) {
  if (!search.last_bound()) return;
  const double scale = gap_scale(summary.objective, summary.bills, summary.market_cost);
  const double near = std::max(wanted_gap * scale, 2 * (summary.objective - *search.last_bound()));
  summary.bound_is_global = search.global_bound() >= summary.objective - near;
  const double bound =
      (summary.bound_is_global ? search.global_bound() : search.last_bound()).value();
  // A plan may use the limits' tolerance, so its objective may be slightly below the bound.
  summary.lower_bound = std::min(bound, summary.objective);
  summary.gap = (summary.objective - *summary.lower_bound) / scale;
}

std::string why_not_converged(const Case& problem, StopReason reason) {
  if (reason == StopReason::max_rounds) {
    return fmt::format("no plan within the limits was found in solver.max_rounds = {} rounds",
                       problem.solver.max_rounds);
  }
  if (reason == StopReason::time_limit) {
    return fmt::format("no plan within the limits was found in solver.time_limit_s = {:g} seconds",
                       problem.solver.time_limit_s);
  }
  return "the search found no plan within the limits";
}

// With the other limits that are broken or bind, since the cause may be that two conflict.
std::string describe_breaches(const Case& problem, const Plan& plan) {
  std::string text;
  for (const LimitReading& reading : plan.limits) {
    if (!text.empty() && (reading.excess <= -1 || !plan.summary.has_plan)) break;
    text += (text.empty() ? "" : "; and ") +
            describe(reading, problem.grid, plan.flow, problem.horizon);
  }
  return text;
}

void judge_limits(const Case& problem, const Search& search, StopReason reason, Plan& plan) {
  Summary& summary = plan.summary;
  summary.stop_reason = name_of(reason);
  if (plan.limits.empty() || plan.limits.front().excess <= 1) {
    report_bound(search, problem.solver.gap, summary);
    const bool is_proven = summary.bound_is_global && summary.gap <= problem.solver.gap;
    summary.status = is_proven ? Status::optimal : Status::feasible;
    return;
  }
  const std::string breach = describe_breaches(problem, plan);
  const bool never_flowed = !summary.has_plan && reason == StopReason::no_improvement;
  if (reason == StopReason::infeasible || never_flowed) {
    summary.status = Status::infeasible;
    summary.cause = "no schedules can meet the feeder's limits: at best, " + breach;
  } else {
    summary.status = Status::not_converged;
    summary.cause = why_not_converged(problem, reason) + ": in the best one, " + breach;
  }
}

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

// What the paper's network model and its step (53) add.
void add_paper_verdict(const Case& problem, const Search& search, Plan& plan) {
  if (problem.solver.network == NetworkModel::cone) add_cone_verdict(problem, search, plan);
  if (const int homes = search.unmatched_homes(); homes > 0) {
    plan.summary.warnings.push_back(fmt::format(
        "the paper's step (53) had no solution for {} {}, whose relaxed schedule charged and "
        "discharged at once: the nearest schedule that can be followed was taken instead",
        homes, homes == 1 ? "home" : "homes"));
  }
}

}  // namespace

bool has_invented_losses(const Case& problem, const Search& search, const Plan& plan) {
  return search.incumbent().value().valuation.invented_losses_kwh >
         problem.horizon.slot_hours() * port_tolerance_kw(problem.grid, plan.flow.port_kw);
}

void pass_verdict(const Case& problem, const Search& search, StopReason reason, Plan& plan) {
  judge_limits(problem, search, reason, plan);
  add_paper_verdict(problem, search, plan);
}

}  // namespace sunflock::internal
