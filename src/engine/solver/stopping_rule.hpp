// When the rounds may stop: a bound shows that a proposal within the limits is within a gap of the
// best plan with the homes' present modes.
//
// The gap has two parts. The homes' part is what they could still gain at the present prices, and
// closes fastest under a low penalty. The aggregator's part comes from the port and the voltages
// oscillating about their limits and kinks, which the homes' own progress keeps exciting. So once
// the homes' part has closed, the rule asks for a penalty ramp: a rising penalty shortens the
// homes' steps, and the oscillation decays.
#pragma once

#include <functional>

#include "engine/solver/valuation.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

// The figures of a round that cost nothing to know.
struct Progress {
  int round = 0;
  Valuation valuation;
  double aggregator_gap = 0;
  double dual_residual_per_kwh = 0;
  bool is_exact = true;  // Whether every home's relaxed cost is its true one.
};

class StoppingRule {
 public:
  // `find_bounds` gives those of the last round. It costs a round, so the rule calls it sparingly.
  explicit StoppingRule(std::function<Bounds()> find_bounds)
      : find_bounds_(std::move(find_bounds)) {}

  void aim_at(double gap) { gap_ = gap; }

  // The questions below are about the round last observed.
  void observe(const Progress& progress) { now_ = progress; }

  // By the bounds known so far.
  bool is_within_gap() const;

  // Whether the bound is only local, and so near this objective that more rounds are not worth it.
  bool is_near_local_bound(double objective) const;

  // These two find a bound if that might make the answer yes.
  bool has_converged();
  bool should_ramp();

  // Replaces the bound with this round's.
  void renew_bound();

  // Takes these bounds if they are better: in a ramp the homes barely move, so all still hold.
  void raise_bound(const Bounds& bounds);

  // The homes have changed modes, so the bound for the old ones is void.
  void forget_bound() { bound_ = -kNoLimit; }

 private:
  double allowance() const;
  double predicted_homes_gap() const;

  std::function<Bounds()> find_bounds_;
  double gap_ = 0;
  Progress now_;
  double global_bound_ = -kNoLimit;  // For any modes.
  double bound_ = -kNoLimit;         // For the present modes.
  bool bound_is_global_ = false;
  int bound_round_ = 0;
  double homes_gap_ = 0;      // In that round,
  double dual_residual_ = 0;  // and the dual residual then.
};

}  // namespace sunflock::internal
