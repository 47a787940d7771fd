#include "engine/solver/admm_loop.hpp"

#include <utility>

#include "engine/solver/repair.hpp"

namespace sunflock::internal {

AdmmLoop::AdmmLoop(Search& search)
    : search_(search),
      admm_(search.admm()),
      penalty_(admm_.price_scale(), search.aggregator().curvature(), admm_.price_per_kwh(),
               search.start_penalty_per_kwh()),
      rule_([&search] { return search.find_bounds(); }) {
  admm_.set_penalty(penalty_.per_kwh());
  admm_.set_relaxation(tuning::kRelaxation);
}

AdmmLoop::Outcome AdmmLoop::run(const Goal& goal, ModeStep first) {
  rule_.aim_at(goal.gap);
  Cycle cycle{search_.incumbent_valuation()};
  for (ModeStep modes = first; run_round(modes);) {
    modes = {goal.is_exact && !were_homes_exact_ ? Modes::repair : Modes::keep};
    const std::optional<Outcome> outcome =
        cycle.is_ramping ? review_ramp_round(goal, cycle) : review_adaptive_round(goal, cycle);
    if (outcome) return *outcome;
    if (is_repair_due(cycle)) repair();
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
  were_homes_exact_ = search_.proposal().inexact == 0;
  observe();
  if (modes.modes != Modes::keep) rule_.forget_bound();
  search_.keep_if_sound(tuning::kGainWorthAKeep);
  return true;
}

std::optional<AdmmLoop::Outcome> AdmmLoop::review_adaptive_round(const Goal& goal, Cycle& cycle) {
  if (rule_.has_converged()) return Outcome::converged;
  if (rule_.is_near_local_bound(cycle.objective_before)) return Outcome::stalled;
  if (looks_infeasible()) return Outcome::infeasible;

  if (++cycle.adaptive_rounds >= tuning::kLeastAdaptiveRounds && rule_.should_ramp()) {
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
  search_.keep_if_sound();
  if (cycle.ramp_rounds % tuning::kLeastRoundsBetweenBounds == 0) {
    rule_.raise_bound(search_.find_bounds(/*keep_better=*/true));
  }
  if (rule_.is_within_gap()) return Outcome::converged;
  if (looks_infeasible()) return Outcome::infeasible;
  return ++cycle.ramp_rounds < goal.ramp_rounds ? std::nullopt : end_cycle(goal, cycle);
}

std::optional<AdmmLoop::Outcome> AdmmLoop::end_cycle(const Goal& goal, Cycle& cycle) {
  if (!repair()) return Outcome::cut_short;
  search_.keep_if_better();
  if (rule_.is_within_gap()) return Outcome::converged;

  const Valuation& now = admm_.valuation();
  const bool has_improved = search_.has_improved_on(cycle.incumbent_before, goal.gap);
  cycle = {.incumbent_before = search_.incumbent_valuation(),
           .objective_before = search_.is_sound(now) ? now.relaxed_objective : kNoLimit,
           .fruitless_before = has_improved ? 0 : cycle.fruitless_before + 1};
  adapt_penalty();
  const bool needs_modes = !were_homes_exact_ && search_.has_plan_within_limits();
  const bool is_done = needs_modes || rule_.is_near_local_bound(cycle.objective_before) ||
                       cycle.fruitless_before == goal.fruitless_ramps;
  return is_done ? std::optional(Outcome::stalled) : std::nullopt;
}

// The schedule must not depend on solver.max_rounds: a longer search then passes through all the
// incumbents of a shorter one, and so never ends with a worse.
bool AdmmLoop::is_repair_due(const Cycle& cycle) {
  if (search_.rounds_left_in_time() <= tuning::kRoundsForLastRepair) {
    return !std::exchange(has_repaired_for_time_, true);
  }
  return !cycle.is_ramping && search_.rounds_run() >= next_repair_round_;
}

bool AdmmLoop::repair() {
  next_repair_round_ = tuning::kRepairSpacing * search_.rounds_run();
  const bool is_plan = search_.is_sound(admm_.valuation()) && search_.proposal().unfollowable == 0;
  if (is_plan || !search_.can_repair()) return true;
  const bool has_ended = repair_proposal(search_);
  observe();
  return has_ended;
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
  penalty_.adapt(admm_.residuals(), admm_.price_per_kwh());
  admm_.set_penalty(penalty_.per_kwh());
}

void AdmmLoop::ramp_penalty() {
  penalty_.ramp(admm_.price_per_kwh());
  admm_.set_penalty(penalty_.per_kwh());
}

}  // namespace sunflock::internal
