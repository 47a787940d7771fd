#include "engine/solver/descent.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {
namespace {

constexpr double kInexactLooseness = 30;

// A local bound slides as the plan does, so a whole landing that ends this near to it is enough.
constexpr double kLocalLooseness = 2.5;

constexpr int kRoundsBetweenKeeps = 10;
constexpr int kRoundsBetweenProofs = 10;
constexpr int kLeastRoundsBetweenBounds = 4;
constexpr int kMostRoundsBetweenBounds = 15;
constexpr double kHopefulShare = 0.8;  // Of the homes' gap as the residual predicts it.

constexpr double kFarOff = 100;        // In gaps: the prices are still on their way.
constexpr double kLandingShare = 1.3;  // Of the gap. The homes' part shrinks while landing too.
constexpr double kLoudRinging = 10;    // In gaps, or in tolerances.
constexpr double kRingingMemory = 0.85;
constexpr int kLandingRounds = 44;
constexpr int kLongestLanding = 200;  // While there is no plan within the limits.
constexpr int kLeastExploreRounds = 10;

}  // namespace

Descent::Descent(Search& search)
    : search_(search), admm_(search.admm()), tuner_(admm_, search.aggregator().curvature()) {}

Descent::Outcome Descent::run(double gap, int explore_rounds, int landings) {
  for (int idle_landings = 0; idle_landings < landings;) {
    const std::optional<Valuation> before = search_.kept_valuation();
    if (const auto outcome = explore(gap, explore_rounds)) return *outcome;
    if (const auto outcome = land(gap)) return *outcome;
    search_.keep_if_better();
    if (!bound_is_global_ && meets_bound(kLocalLooseness * gap)) break;
    idle_landings = search_.has_improved_on(before, gap) ? 0 : idle_landings + 1;
    tuner_.tune();
  }
  return Outcome::stalled;
}

std::optional<Descent::Outcome> Descent::explore(double gap, int rounds) {
  for (int explored = 1; explored <= rounds; ++explored) {
    if (!run_round()) return Outcome::cut_short;
    if (has_converged(gap)) return Outcome::converged;
    listen_for_ringing(gap);
    if (looks_infeasible()) return Outcome::infeasible;
    if (explored >= kLeastExploreRounds && should_land(gap)) {
      return meets_bound(gap) ? std::optional(Outcome::converged) : std::nullopt;
    }
    tuner_.tune();
  }
  find_bound();
  return std::nullopt;
}

std::optional<Descent::Outcome> Descent::land(double gap) {
  const auto length = [&] {
    const bool needs_plan = !search_.has_plan_within_limits() && search_.proposal().inexact == 0;
    return needs_plan ? kLongestLanding : kLandingRounds;
  };
  for (int round = 0; round < length(); ++round) {
    tuner_.damp();
    if (!run_round()) return Outcome::cut_short;
    if (Search::is_within_limits(admm_.valuation())) search_.keep_if_better();
    // Late in a landing the prices are too noisy to give a better bound.
    if (round % kLeastRoundsBetweenBounds == 0 && 2 * round < kLandingRounds) {
      bound_ = std::max(bound_, search_.find_bounds(/*homes_are_still=*/true).fixed);
    }
    if (meets_bound(gap)) return Outcome::converged;
    if (looks_infeasible()) return Outcome::infeasible;
  }
  return std::nullopt;
}

bool Descent::step() {
  const bool has_run = run_round();
  if (has_run) tuner_.tune();
  return has_run;
}

bool Descent::run_round() {
  if (search_.limit_reached()) return false;
  search_.run_round();
  if (admm_.signal().modes != Modes::keep) bound_ = -kNoLimit;
  admm_.signal().modes = Modes::keep;
  if (search_.rounds_run() % kRoundsBetweenKeeps == 0) search_.keep_if_better();
  return true;
}

double Descent::allowance(double gap) const {
  return gap * admm_.valuation().scale * (search_.proposal().inexact > 0 ? kInexactLooseness : 1);
}

void Descent::find_bound() {
  if (bound_round_ == search_.rounds_run() && bound_ > -kNoLimit) return;
  const Bounds bounds = search_.find_bounds();
  bound_ = bounds.fixed;
  bound_is_global_ = bounds.is_global;
  bound_round_ = search_.rounds_run();
  homes_gap_ = admm_.valuation().relaxed_objective - bound_ - admm_.aggregator_gap();
  homes_residual_ = admm_.dual_residual_per_kwh();
}

// What the objective gains from a violation within tolerance must not pass for progress.
bool Descent::meets_bound(double gap) const {
  const Valuation& now = admm_.valuation();
  const double bound = std::max(bound_, search_.global_bound().value_or(-kNoLimit));
  return Search::is_within_limits(now) && now.violation_worth <= allowance(gap) / 2 &&
         now.relaxed_objective - bound <= allowance(gap);
}

// A bound costs as much as a round. The homes' gap falls with the dual residual, which is free.
double Descent::hoped_homes_gap() const {
  if (homes_residual_ <= 0 || search_.rounds_run() >= bound_round_ + kMostRoundsBetweenBounds) {
    return 0;
  }
  return kHopefulShare * homes_gap_ * admm_.dual_residual_per_kwh() / homes_residual_;
}

bool Descent::has_converged(double gap) {
  if (!Search::is_within_limits(admm_.valuation())) return false;
  const double least = admm_.valuation().relaxed_objective - allowance(gap);
  if (search_.global_bound() >= least && meets_bound(gap)) return true;
  if (admm_.aggregator_gap() + hoped_homes_gap() > allowance(gap)) return false;
  find_bound();
  return meets_bound(gap);
}

void Descent::listen_for_ringing(double gap) {
  const double now =
      std::max(std::abs(admm_.aggregator_gap()) / allowance(gap), admm_.valuation().violation);
  ringing_ = std::min(std::max(kRingingMemory * ringing_, now), kLoudRinging);
}

bool Descent::should_land(double gap) {
  if (!search_.has_plan_within_limits() && search_.rounds_left() <= kLandingRounds) return true;
  if (std::abs(admm_.aggregator_gap()) > kFarOff * allowance(gap)) return false;

  // Landing stills the homes too, so while the ringing is slight they must be nearly done.
  const double enough = kLandingShare * allowance(gap) * ringing_ / kLoudRinging;
  const bool is_too_soon = search_.rounds_run() < bound_round_ + kLeastRoundsBetweenBounds;
  if (is_too_soon || hoped_homes_gap() > enough) return false;
  find_bound();
  return homes_gap_ <= enough;
}

bool Descent::looks_infeasible() {
  if (admm_.is_hopeless()) return true;
  if (search_.rounds_run() % kRoundsBetweenProofs != 0 || search_.has_plan_within_limits()) {
    return false;
  }
  const double violation = admm_.valuation().violation;
  const bool is_stuck = violation > 1 && violation >= 0.7 * last_violation_;
  last_violation_ = violation;
  return is_stuck && admm_.proves_infeasible();
}

}  // namespace sunflock::internal
