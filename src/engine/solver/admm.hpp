// The rounds of ADMM between the homes and the aggregator, (47)-(51), on sums for each site.
// fleet.hpp and aggregator.hpp state the two steps.
#pragma once

#include <span>

#include "engine/solver/aggregator.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// What a proposal of the homes comes to on the network and in the market.
struct Valuation {
  double objective = 0;
  double relaxed_objective = 0;  // With the bills as the homes' convex step saw them.
  double scale = 0;              // What a gap is a fraction of.
  double violation = 0;          // In tolerances.
  double violation_worth = 0;    // What the objective gains from that violation.
  double invented_losses_kwh = 0;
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

double gap_scale(double objective, double bills, double market_cost);

class Admm {
 public:
  // Opens at `start_prices` if there are any, or else at the market's worst for the homes' start.
  Admm(Fleet& fleet, Aggregator& aggregator, const AggregatorInputs& inputs, double slot_hours,
       const Matrix* start_prices, PastCost past = {});

  // The terms of the next round. The caller sets all but the prices.
  PriceSignal& signal() { return signal_; }
  const PriceSignal& signal() const { return signal_; }

  void run_round();

  // The aggregator's step alone, on the homes' start: it prices a warm start's limits.
  void answer_start();

  Valuation value(const Proposal& proposal);
  const Valuation& valuation() const { return valuation_; }
  const Residuals& residuals() const { return residuals_; }
  double primal_residual_kw() const;
  double dual_residual_per_kwh() const;

  // The part of the relaxed gap that the aggregator sees. The homes' part is never negative.
  double aggregator_gap() const;

  // These two each cost about a round of the homes.
  Bounds bounds();
  bool proves_infeasible();

  // The size of the case's prices.
  double price_scale() const { return price_scale_; }
  bool is_hopeless() const { return is_hopeless_; }

 private:
  void step_aggregator();
  void measure_residuals();
  void update_consensus(int site);
  double aggregator_bound() const;
  double find_price_scale() const;

  Fleet& fleet_;
  Aggregator& aggregator_;
  AggregatorInputs inputs_;
  double slot_hours_;
  PastCost past_;
  double price_scale_ = 1;
  double mean_weight_kw_ = 1;
  bool is_hopeless_ = false;
  PriceSignal signal_;
  Matrix consensus_kw_;
  Matrix wanted_kw_;
  Matrix last_price_;  // Also scratch between rounds.
  Valuation valuation_;
  Residuals residuals_;
};

}  // namespace sunflock::internal
