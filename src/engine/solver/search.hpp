// One search for a plan. It runs the method that the settings name, counts and records its rounds,
// holds the incumbent and the best bound, and checks the limits on rounds and time.
//
// A search is cheap to make. The fleet, the aggregator and the market's step hold what is costly,
// and may serve one search after another: give the next the last one's warm_start().
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/solver/admm.hpp"
#include "model/settings.hpp"
#include "sunflock/summary.hpp"

namespace sunflock::internal {

enum class StopReason {
  gap,
  local_gap,
  residuals,
  no_improvement,
  max_rounds,
  time_limit,
  infeasible
};

const char* name_of(StopReason reason);

// The best plan so far, which the fleet has kept.
struct Incumbent {
  Proposal proposal;
  Valuation valuation;
  ShadowPrices prices;
  Series worst_price_per_kwh;
};

// The coordinator's share of where a search ended; the homes hold the rest. Either may be empty.
struct WarmStart {
  Matrix price_per_kwh;  // A row for each site.
  Series penalty_per_kwh;
};

struct SearchInputs {
  const SolverSettings& settings;
  double slot_hours = 0;
  std::chrono::steady_clock::time_point started;  // solver.time_limit_s counts from here.
  std::function<void(const Round&)> on_round;
  WarmStart start;                           // With prices, the homes' start counts as a plan.
  std::vector<Round> earlier_rounds;         // They count towards solver.max_rounds.
  PastCost past;                             // Of a re-plan.
  std::optional<double> standing_objective;  // What the start cost, on this very problem.
};

class Search {
 public:
  // `aggregator` must have been made from `parts`.
  Search(Fleet& fleet, Aggregator& aggregator, const AggregatorInputs& parts, SearchInputs inputs);

  // To be called once. It always leaves an incumbent, though maybe one outside the limits.
  StopReason run();

  // ---- The result ----

  const std::optional<Incumbent>& incumbent() const { return incumbent_; }
  bool has_plan_within_limits() const {
    return incumbent_ && incumbent_->valuation.is_within_limits();
  }
  std::optional<double> global_bound() const { return global_bound_; }
  std::optional<double> last_bound() const { return last_bound_; }
  int aop_passes() const { return aop_passes_; }
  int unmatched_homes() const { return unmatched_homes_; }  // For which (53) had no solution.
  int rounds_run() const { return count(rounds_); }
  std::vector<Round> take_rounds() { return std::move(rounds_); }
  WarmStart warm_start() const { return {admm_.price_per_kwh(), inputs_.start.penalty_per_kwh}; }

  // ---- For the methods ----

  Admm& admm() { return admm_; }
  const Aggregator& aggregator() const { return aggregator_; }
  const SolverSettings& settings() const { return inputs_.settings; }
  const FleetOutline& outline() const { return fleet_.outline(); }
  const Proposal& proposal() const { return fleet_.proposal(); }
  bool can_repair() const {
    return settings().network == NetworkModel::ac && outline().flexible_homes > 0;
  }
  bool is_warm() const { return is_warm_; }
  const Series& start_penalty_per_kwh() const { return inputs_.start.penalty_per_kwh; }
  void record_penalty(const Series& per_kwh) { inputs_.start.penalty_per_kwh = per_kwh; }

  // Set once no further round may start.
  std::optional<StopReason> limit_reached() const;

  double rounds_left_in_time() const;  // As far as the time that rounds have taken can tell.

  void begin_pass() { ++aop_passes_; }
  void run_round(ModeStep modes);

  // Finds the bounds of the last round, and records them. A local bound replaces the last, unless
  // `keep_better` says that the homes have barely moved since.
  Bounds find_bounds(bool keep_better = false);

  // Whether the last bounds showed modes that cost something. A host of release 0.1 keeps those
  // that a repair fixed.
  bool has_fixed_modes() const { return has_fixed_modes_; }

  // Raises the last round's bound to that with the homes' binaries, if there is time for it.
  void find_integer_bound();

  // Admm::search_jointly() on the incumbent, within the time limit.
  bool search_jointly();

  // Makes the present proposal the incumbent if it is better: within the limits before all, and
  // then cheaper. Where homes cannot follow it, it is kept only if there is nothing else.
  void keep_if_better();

  // The same in the middle of a search, where a better proposal is likely to follow. This one must
  // be sound, and gain that share of the objective's scale.
  void keep_if_sound(double least_gain = 0);

  // Within the limits, and gaining less than half the gap from their tolerance.
  bool is_sound(const Valuation& valuation) const;

  // The same for the homes' start. It then stands until a plan beats it by the gap, so that
  // planning again does not flip between equal optima. One that still has the standing
  // objective stands for good: among local optima, a second search may always find another.
  void keep_start();
  bool start_stands() const { return start_stands_; }

  std::optional<Valuation> incumbent_valuation() const;

  // Whether the incumbent is better than this earlier one by this gap, or much nearer the limits.
  bool has_improved_on(const std::optional<Valuation>& before, double gap) const;

 private:
  StopReason run_method();
  bool improves(const Valuation& valuation, double least_gain) const;
  void keep();
  void record_bound(const Bounds& bounds);
  void report_round();
  double seconds() const;

  Fleet& fleet_;
  Aggregator& aggregator_;
  const MarketStep& market_;
  SearchInputs inputs_;
  bool is_warm_;
  Admm admm_;
  std::optional<Incumbent> incumbent_;
  Incumbent spare_;  // Room for the first plan, so that keeping it does not allocate.
  std::optional<double> global_bound_;
  std::optional<double> last_bound_;
  std::vector<Round> rounds_;
  Series sorted_penalty_;
  int rounds_reported_ = 0;
  int aop_passes_ = 0;
  bool has_fixed_modes_ = false;
  bool start_stands_ = false;
  bool start_is_final_ = false;
  int unmatched_homes_ = 0;
  double longest_round_s_ = 0;
};

}  // namespace sunflock::internal
