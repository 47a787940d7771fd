// What a round is judged by.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/solver/tuning.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

// What a proposal of the homes comes to on the network and in the market.
struct Valuation {
  double objective = 0;
  double relaxed_objective = 0;  // With the bills as the homes' convex step saw them.
  double scale = 0;              // What a gap is a fraction of.
  double violation = 0;          // In tolerances.
  double violation_worth = 0;    // What the objective gains from that violation.
  double invented_losses_kwh = 0;

  bool is_within_limits() const { return violation <= tuning::kUsableTolerance; }
};

// For each slot, the sum over homes of squared power over weight, in kW.
struct Residuals {
  Series primal;  // Of proposed less consensus power (50).
  Series dual;    // Of the change in consensus power (51), before the penalty multiplies it.
};

struct Bounds {
  double relaxed = 0;  // On every plan.
  double fixed = 0;    // On the plans with the homes' present modes.
  bool is_global = false;
};

inline double gap_scale(double objective, double bills, double market_cost) {
  return std::max({std::abs(objective), (std::abs(bills) + std::abs(market_cost)) / 10, 1e-9});
}

}  // namespace sunflock::internal
