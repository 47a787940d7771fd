#include "engine/solver/stopping_rule.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {

double StoppingRule::allowance() const {
  return gap_ * now_.valuation.scale * (now_.is_exact ? 1 : tuning::kInexactLooseness);
}

// What the objective gains from a violation within tolerance must not pass for progress.
bool StoppingRule::is_within_gap() const {
  const Valuation& valuation = now_.valuation;
  return valuation.is_within_limits() && valuation.violation_worth <= allowance() / 2 &&
         valuation.relaxed_objective - std::max(bound_, global_bound_) <= allowance();
}

bool StoppingRule::is_near_local_bound(double objective) const {
  return !bound_is_global_ && now_.round >= tuning::kRoundsBeforeLooseness &&
         objective - bound_ <= tuning::kLocalLooseness * allowance();
}

// The homes' gap falls with the dual residual.
double StoppingRule::predicted_homes_gap() const {
  if (dual_residual_ <= 0 || now_.round >= bound_round_ + tuning::kMostRoundsBetweenBounds) {
    return 0;
  }
  return homes_gap_ * now_.dual_residual_per_kwh / dual_residual_;
}

bool StoppingRule::has_converged() {
  if (!now_.valuation.is_within_limits()) return false;
  const double least = now_.valuation.relaxed_objective - allowance();
  if (global_bound_ >= least && is_within_gap()) return true;
  if (now_.aggregator_gap + predicted_homes_gap() > allowance()) return false;
  renew_bound();
  return is_within_gap();
}

bool StoppingRule::should_ramp() {
  if (std::abs(now_.aggregator_gap) > tuning::kUnsettledGaps * allowance()) return false;

  // A ramp slows the homes too, so while the oscillation is small they must be nearly done.
  const double oscillation =
      std::max(std::abs(now_.aggregator_gap) / allowance(), now_.valuation.violation);
  const double enough = tuning::kHomesGapsAtRamp * allowance() *
                        std::min(oscillation / tuning::kLargeOscillation, 1.0);
  const bool is_too_soon = now_.round < bound_round_ + tuning::kLeastRoundsBetweenBounds;
  if (is_too_soon || predicted_homes_gap() > enough) return false;
  renew_bound();
  return homes_gap_ <= enough;
}

void StoppingRule::renew_bound() {
  if (bound_round_ == now_.round && bound_ > -kNoLimit) return;
  const Bounds bounds = find_bounds_();
  forget_bound();
  raise_bound(bounds);
  bound_is_global_ = bounds.is_global;
  bound_round_ = now_.round;
  homes_gap_ = now_.valuation.relaxed_objective - bound_ - now_.aggregator_gap;
  dual_residual_ = now_.dual_residual_per_kwh;
}

void StoppingRule::raise_bound(const Bounds& bounds) {
  bound_ = std::max(bound_, bounds.fixed);
  if (bounds.is_global) global_bound_ = std::max(global_bound_, bounds.relaxed);
}

}  // namespace sunflock::internal
