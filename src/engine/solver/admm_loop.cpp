#include "engine/solver/admm_loop.hpp"

#include <utility>

namespace sunflock::internal {

AdmmLoop::AdmmLoop(Search& search)
    : search_(search),
      admm_(search.admm()),
      penalty_(admm_.price_scale(), search.aggregator().curvature(), admm_.price_per_kwh(),
               search.start_penalty_per_kwh()),
      rule_([&search] { return search.find_bounds(); }) {
  admm_.set_penalty(penalty_.per_kwh(), penalty_.relaxation());
}

AdmmLoop::Outcome AdmmLoop::run(const Goal& goal, ModeStep first) {
  rule_.aim_at(goal.gap);
  Cycle cycle{search_.incumbent_valuation()};
  while (run_round(std::exchange(first, {}))) {
    const std::optional<Outcome> outcome =
        cycle.is_ramping ? review_ramp_round(goal, cycle) : review_adaptive_round(goal, cycle);
    if (outcome) return *outcome;
    if (cycle.is_ramping) ramp_penalty();
  }
  return Outcome::cut_short;
}

bool AdmmLoop::step(ModeStep modes) {
  const bool has_run = run_round(modes);
  if (has_run) adapt_penalty();
  return has_run;
}

bool AdmmLoop::start_has_converged(double gap) {
  rule_.aim_at(gap);
  observe();
  return rule_.has_converged();
}

bool AdmmLoop::run_round(ModeStep modes) {
  if (search_.limit_reached()) return false;
  search_.run_round(modes);
  observe();
  if (modes.modes != Modes::keep) rule_.forget_bound();
  if (search_.rounds_run() % tuning::kRoundsBetweenKeeps == 0) search_.keep_if_better();
  return true;
}

std::optional<AdmmLoop::Outcome> AdmmLoop::review_adaptive_round(const Goal& goal, Cycle& cycle) {
  if (rule_.has_converged()) return Outcome::converged;
  rule_.measure_oscillation();
  if (looks_infeasible()) return Outcome::infeasible;

  const bool is_last_chance =
      !search_.has_plan_within_limits() && search_.rounds_left() <= tuning::kRampRounds;
  if (++cycle.adaptive_rounds >= tuning::kLeastAdaptiveRounds &&
      (is_last_chance || rule_.should_ramp())) {
    cycle.is_ramping = true;
    return rule_.is_within_gap() ? std::optional(Outcome::converged) : std::nullopt;
  }
  adapt_penalty();
  if (cycle.adaptive_rounds == goal.most_adaptive_rounds) {
    cycle.is_ramping = true;
    observe();
    rule_.renew_bound();
  }
  return std::nullopt;
}

std::optional<AdmmLoop::Outcome> AdmmLoop::review_ramp_round(const Goal& goal, Cycle& cycle) {
  if (admm_.valuation().is_within_limits()) search_.keep_if_better();
  // Late in a ramp the prices are too noisy to give a better bound.
  if (cycle.ramp_rounds % tuning::kLeastRoundsBetweenBounds == 0 &&
      2 * cycle.ramp_rounds < tuning::kRampRounds) {
    rule_.raise_bound(search_.find_bounds(/*keep_better=*/true));
  }
  if (rule_.is_within_gap()) return Outcome::converged;
  if (looks_infeasible()) return Outcome::infeasible;

  const bool needs_plan = !search_.has_plan_within_limits() && search_.proposal().inexact == 0;
  const int length = needs_plan ? tuning::kLongestRampRounds : tuning::kRampRounds;
  return ++cycle.ramp_rounds < length ? std::nullopt : end_cycle(goal, cycle);
}

std::optional<AdmmLoop::Outcome> AdmmLoop::end_cycle(const Goal& goal, Cycle& cycle) {
  search_.keep_if_better();
  if (!rule_.bound_is_global() && rule_.is_within_gap(tuning::kLocalLooseness)) {
    return Outcome::stalled;
  }
  const bool has_improved = search_.has_improved_on(cycle.incumbent_before, goal.gap);
  cycle = {search_.incumbent_valuation(), has_improved ? 0 : cycle.fruitless_before + 1};
  adapt_penalty();
  if (cycle.fruitless_before == goal.fruitless_ramps) return Outcome::stalled;
  return std::nullopt;
}

bool AdmmLoop::looks_infeasible() {
  if (admm_.is_hopeless()) return true;
  if (search_.rounds_run() % tuning::kRoundsBetweenProofs != 0 ||
      search_.has_plan_within_limits()) {
    return false;
  }
  const double violation = admm_.valuation().violation;
  const bool is_stuck =
      violation > 1 && violation >= tuning::kStuckViolationShare * last_violation_;
  last_violation_ = violation;
  return is_stuck && admm_.proves_infeasible();
}

void AdmmLoop::observe() {
  rule_.observe({search_.rounds_run(), admm_.valuation(), admm_.aggregator_gap(),
                 admm_.dual_residual_per_kwh(), search_.proposal().inexact == 0});
}

void AdmmLoop::adapt_penalty() {
  penalty_.adapt(admm_.residuals(), admm_.valuation().scale, admm_.price_per_kwh());
  admm_.set_penalty(penalty_.per_kwh(), penalty_.relaxation());
}

void AdmmLoop::ramp_penalty() {
  penalty_.ramp(admm_.price_per_kwh());
  admm_.set_penalty(penalty_.per_kwh(), penalty_.relaxation());
}

}  // namespace sunflock::internal
