// The default method's loop: rounds of ADMM under an adaptive penalty, until the stopping rule is
// met. Adaptive rounds alternate with penalty ramps, as that rule asks. A repair ends each
// ramp, and others come at growing intervals, so that a search cut short has a good plan.
#pragma once

#include <optional>

#include "engine/solver/penalty.hpp"
#include "engine/solver/search.hpp"
#include "engine/solver/stopping_rule.hpp"

namespace sunflock::internal {

class AdmmLoop {
 public:
  enum class Outcome { converged, stalled, infeasible, cut_short };

  struct Goal {
    double gap = 0;
    int most_adaptive_rounds = tuning::kMostAdaptiveRounds;  // Before each ramp.
    int fruitless_ramps = tuning::kFruitlessRamps;           // In a row, before it gives up.
    int ramp_rounds = tuning::kRampRounds;
    bool is_exact = false;  // Whether a home that is not exact chooses its modes at once.
  };

  explicit AdmmLoop(Search& search);
  AdmmLoop(const AdmmLoop&) = delete;
  AdmmLoop& operator=(const AdmmLoop&) = delete;

  // The homes take `first` in the first round, and then keep their modes as the goal allows.
  Outcome run(const Goal& goal, ModeStep first = {});

  // One adaptive round, with no test of the gap. False if none was left.
  bool step(ModeStep modes);

  // Whether the homes' start is already within the gap.
  bool start_has_converged(double gap);

  // In the last round, leaving out a repair's: those fix every mode for a while.
  bool were_homes_exact() const { return were_homes_exact_; }

  const AdaptivePenalty& penalty() const { return penalty_; }

 private:
  // Adaptive rounds and the ramp that follows them.
  struct Cycle {
    std::optional<Valuation> incumbent_before;
    double objective_before = kNoLimit;  // That of the last cycle, if it ended within the limits.
    int fruitless_before = 0;            // The cycles in a row that found nothing better.
    int adaptive_rounds = 0;
    int ramp_rounds = 0;
    bool is_ramping = false;
  };

  bool run_round(ModeStep modes);
  std::optional<Outcome> review_adaptive_round(const Goal& goal, Cycle& cycle);
  std::optional<Outcome> review_ramp_round(const Goal& goal, Cycle& cycle);
  std::optional<Outcome> end_cycle(const Goal& goal, Cycle& cycle);
  bool is_repair_due(const Cycle& cycle);
  bool repair();  // False if it was cut short.
  bool looks_infeasible();
  void observe();
  void adapt_penalty();
  void ramp_penalty();

  Search& search_;
  Admm& admm_;
  AdaptivePenalty penalty_;
  StoppingRule rule_;
  int next_repair_round_ = tuning::kFirstRepairRound;
  bool were_homes_exact_ = true;
  bool has_repaired_for_time_ = false;
  double last_violation_ = kNoLimit;
};

}  // namespace sunflock::internal
