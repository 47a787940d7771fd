// Each slot has its own penalty, in the unit of a price, so that a case in cents takes the same
// rounds. A low one lets homes trade power quickly over small differences in price, so it is kept
// near the size of the case's prices, except
//  - while homes ignore a slot's price: the primal residual then dwarfs the dual, and the penalty
//    rises until the price has caught up;
//  - where prices are large: the network's step is linearised, and is stable only while the penalty
//    outweighs the price times the curvature of the losses;
//  - while a Descent is landing.
#pragma once

#include "engine/solver/admm.hpp"

namespace sunflock::internal {

class PenaltyTuner {
 public:
  // Sets the terms of the first round.
  PenaltyTuner(Admm& admm, double curvature);

  // Each sets the terms of the next round from the last. damp() raises every penalty further with
  // each call, and tune() takes them back.
  void tune();
  void damp();

 private:
  void balance_residuals();
  void watch_stability();
  void set_terms(double relaxation);

  Admm& admm_;
  double curvature_;
  double base_per_kwh_;
  double damping_ = 1;
  int rounds_ = 0;
  Series balanced_per_kwh_;
  Series largest_price_;
  Residuals recent_;  // Summed since the last balancing.

  // Unrest is the residuals' size in money. In a convex problem it never rises.
  double last_unrest_ = 0;
  double unrest_ = 0;  // Summed over this window of rounds.
  double earlier_unrest_ = kNoLimit;
  int rises_ = 0;
};

}  // namespace sunflock::internal
