// ADMM's penalty. Each slot has its own, in the unit of a price, so that a case in cents takes the
// same rounds. A low one lets homes trade power quickly over small differences in price, so it is
// kept near the size of the case's prices, except
//  - while homes ignore a slot's price: the primal residual is then far above the dual, and the
//    penalty rises until the price has caught up;
//  - where prices are large: the network's step is linearised, and is stable only while the penalty
//    is above the price times the curvature of the losses;
//  - during a ramp, which raises it in every round to damp an oscillation.
#pragma once

#include <span>

#include "engine/solver/valuation.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

class AdaptivePenalty {
 public:
  // `price_per_kwh`, here and below, has the next round's prices in a row for each site. The slots
  // start at `start_per_kwh` if that is not empty.
  AdaptivePenalty(double price_scale, double curvature, const Matrix& price_per_kwh,
                  std::span<const double> start_per_kwh = {});

  // Balances the last round's residuals; or, after a ramp, returns to the penalty before it.
  void adapt(const Residuals& residuals, const Matrix& price_per_kwh);

  // Raises every slot's penalty, further with each call.
  void ramp(const Matrix& price_per_kwh);

  const Series& per_kwh() const { return per_kwh_; }
  const Series& balanced_per_kwh() const { return balanced_per_kwh_; }  // Without any ramp.

 private:
  void balance(const Residuals& residuals);
  void check_stability(const Residuals& residuals);
  void update(const Matrix& price_per_kwh);

  double least_curvature_;
  double curvature_;
  double base_per_kwh_;
  double ramp_ = 1;
  int rounds_ = 0;
  Series per_kwh_;
  Series balanced_per_kwh_;
  Series largest_price_;
  Residuals recent_;  // Summed since the last balancing.

  // The combined residual is the penalty times both residuals, in money. In a convex problem under
  // a fixed penalty it never rises.
  double last_combined_ = 0;
  double mean_combined_ = 0;  // Over this window of rounds.
  double earlier_combined_ = kNoLimit;
  int rises_ = 0;
};

}  // namespace sunflock::internal
