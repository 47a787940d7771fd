#include "workflows/studies/attempt.hpp"

#include <algorithm>

#include "engine/network/power_flow.hpp"
#include "io/plan/summary_file.hpp"
#include "model/units.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

void add_envelope_widths(const Envelopes& envelopes, int past_slots, PlanRecord& record) {
  const Matrix& max_kw = envelopes.max_grid_kw;
  double sum_kw = 0;
  double least_kw = kNoLimit;
  for (int home = 0; home < max_kw.rows(); ++home) {
    for (int slot = past_slots; slot < max_kw.columns(); ++slot) {
      const double width_kw = max_kw(home, slot) - envelopes.min_grid_kw(home, slot);
      sum_kw += width_kw;
      least_kw = std::min(least_kw, width_kw);
    }
  }
  record.mean_envelope_kw = sum_kw / max_kw.rows() / (max_kw.columns() - past_slots);
  record.narrowest_envelope_kw = least_kw;
}

PlanRecord record_of(const Case& problem, const Plan& plan) {
  const Summary& summary = plan.summary;
  PlanRecord record{.status = std::string(status_name(summary.status)),
                    .cause = summary.cause,
                    .has_plan = summary.has_plan,
                    .objective = summary.objective,
                    .bills = summary.bills,
                    .wear_cost = summary.wear_cost,
                    .market_cost = summary.market_cost,
                    .expected_market_cost = summary.expected_market_cost,
                    .gap = summary.gap,
                    .bound_is_global = summary.bound_is_global,
                    .rounds = summary.rounds,
                    .port_kw = plan.bid.traded_kw()};
  if (summary.has_plan && !record.succeeded()) {
    record.broken_limits = broken_limits(problem.grid, plan.flow, problem.horizon);
  }
  if (plan.envelopes) add_envelope_widths(*plan.envelopes, plan.past_slots, record);
  return record;
}

Attempt attempt_with(const Case& problem, const StopCheck& check_stop,
                     const std::function<Plan(PlanOptions)>& make_plan) {
  PlanOptions options;
  if (check_stop) options.on_round = [&](const Round&) { check_stop(); };
  Attempt attempt;
  record_failure(attempt.record, [&] {
    attempt.plan = make_plan(options);
    attempt.record = record_of(problem, attempt.plan);
  });
  return attempt;
}

}  // namespace

void check_feeder(const Case& problem) {
  std::vector<Site> sites;
  sites.reserve(problem.homes.list.size());
  for (const Home& home : problem.homes.list) sites.push_back(home.site);
  check_topology(problem.grid, sites);
}

void record_failure(PlanRecord& record, const std::function<void()>& work) {
  try {
    work();
  } catch (const Interrupted&) {
    throw;
  } catch (const InputError& error) {
    record = {.status = "bad_input", .cause = error.what()};
  } catch (const Error& error) {
    record = {.status = "error", .cause = error.what()};
  }
}

Attempt attempt_plan(Planner& planner, const Case& problem, bool settle,
                     const StopCheck& check_stop) {
  return attempt_with(problem, check_stop, [&](PlanOptions options) {
    options.settle = settle;
    return planner.solve(problem, options);
  });
}

Attempt attempt_replan(const Case& problem, const Replan& replan, const StopCheck& check_stop) {
  return attempt_with(problem, check_stop, [&](const PlanOptions& options) {
    return replan_case(problem, replan, options);
  });
}

}  // namespace sunflock::internal
