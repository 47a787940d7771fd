// Runs ADMM, with the homes' modes as they stand, until a bound shows that a proposal within the
// limits is within a gap of the best.
//
// The gap has two parts. The homes' part is what they could still gain at the present prices, and
// closes fastest under a low penalty. The aggregator's part comes from the port and the voltages
// ringing about their limits and kinks, and the homes' own progress keeps exciting it. So once the
// homes' part has closed, the descent lands: a rising penalty stills the homes, and the ringing
// dies.
#pragma once

#include "engine/solver/penalty.hpp"
#include "engine/solver/search.hpp"

namespace sunflock::internal {

class Descent {
 public:
  enum class Outcome { converged, stalled, infeasible, cut_short };

  explicit Descent(Search& search);

  // While homes are not exact the gap is looser, since their modes will move the optimum anyway.
  // It lands at the latest after `explore_rounds`, and gives up after that many `landings` in a
  // row that found nothing better.
  Outcome run(double gap, int explore_rounds, int landings);

  // One round, on the terms that the price signal has. False if none was left.
  bool step();

  // Whether the proposal at hand is already within the gap.
  bool has_converged(double gap);

 private:
  std::optional<Outcome> explore(double gap, int rounds);
  std::optional<Outcome> land(double gap);
  bool run_round();
  void find_bound();
  void listen_for_ringing(double gap);
  bool should_land(double gap);
  bool meets_bound(double gap) const;
  bool looks_infeasible();
  double allowance(double gap) const;
  double hoped_homes_gap() const;

  Search& search_;
  Admm& admm_;
  PenaltyTuner tuner_;
  double bound_ = -kNoLimit;   // For the present modes; a local one lapses when a new one is found.
  double homes_gap_ = 0;       // When that bound was found,
  double homes_residual_ = 0;  // and the dual residual then.
  int bound_round_ = 0;
  bool bound_is_global_ = false;
  double ringing_ = 0;  // Its recent peak.
  double last_violation_ = kNoLimit;
};

}  // namespace sunflock::internal
