// One round of ADMM between the homes and the aggregator, (47)-(51), on sums for each site.
// fleet.hpp and aggregator.hpp state the two steps. This class alone writes the price signal.
#pragma once

#include <span>
#include <vector>

#include "engine/solver/aggregator.hpp"
#include "engine/solver/valuation.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// What the homes do about their binaries in one round.
struct ModeStep {
  Modes modes = Modes::keep;
  int turn = 0;  // Of Modes::revise, out of tuning::kTurns.
};

class Admm {
 public:
  // Opens at `start_price_per_kwh`, or if that is empty at the market's worst prices for the homes'
  // start.
  Admm(Fleet& fleet, Aggregator& aggregator, const AggregatorInputs& inputs, double slot_hours,
       Matrix start_price_per_kwh, PastCost past = {});

  // For the rounds from now on.
  void set_penalty(std::span<const double> penalty_per_kwh);
  void set_relaxation(double relaxation) { signal_.relaxation = relaxation; }  // It starts at 1.

  void run_round(ModeStep modes = {});

  // The aggregator's step alone, on the homes' start: it prices a warm start's limits.
  void price_start();

  // The rounds between these two are a repair (repair.hpp). Afterwards the penalty and the prices
  // are those from before, and the next round restarts from the repaired proposal.
  void begin_repair(double margin_share);
  void end_repair();

  // Both are for a repair. The first is the aggregator's step on the proposal as it stands. The
  // second has the homes propose idle batteries, with all their solar but in these slots.
  void price_proposal();
  void propose_idle(const std::vector<bool>& without_solar);

  const Series& slot_violation() const { return assessment_->slot_violation; }
  const Matrix& price_per_kwh() const { return signal_.price_per_kwh; }
  const Series& penalty_per_kwh() const { return signal_.penalty_per_kwh; }
  const Valuation& valuation() const { return valuation_; }
  const Residuals& residuals() const { return residuals_; }
  double primal_residual_kw() const;
  double dual_residual_per_kwh() const;

  // The part of the relaxed gap that the aggregator sees. The homes' part is never negative.
  double aggregator_gap() const;

  // These two each cost about a round of the homes.
  Bounds bounds();
  bool proves_infeasible();

  // The bound with the homes' binaries, in both of its fields. It is far slower.
  Bounds integer_bounds();

  // Has the homes search together from the kept plan, which draws `kept_kw`, if one home could
  // take the port to a limit. A better plan becomes the proposal, and the next round restarts.
  bool search_jointly(const Matrix& kept_kw, JointTerms terms);

  // The size of the case's prices.
  double price_scale() const { return price_scale_; }
  bool is_hopeless() const { return assessment_->hopeless; }

 private:
  void step_homes(ModeStep modes);
  void value_proposal();
  void step_aggregator();
  void update_consensus();
  void update_consensus_at(int site);
  double aggregator_bound() const;
  double prove_aggregator_bound();
  double find_price_scale() const;

  Fleet& fleet_;
  Aggregator& aggregator_;
  AggregatorInputs inputs_;
  double slot_hours_;
  PastCost past_;
  double price_scale_ = 1;
  double mean_weight_kw_ = 1;
  const Assessment* assessment_ = nullptr;
  PriceSignal signal_;
  Series penalty_before_repair_;
  Matrix consensus_kw_;
  Matrix relaxed_kw_;  // The proposal, over-relaxed away from the consensus.
  Matrix last_price_;  // Also scratch between rounds.
  Valuation valuation_;
  Residuals residuals_;
};

}  // namespace sunflock::internal
