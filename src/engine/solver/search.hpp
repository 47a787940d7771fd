// What every method does around its rounds: it counts and records them, keeps the best plan and the
// best bound, and watches the limits on rounds and time.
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

// The plan that the fleet has kept.
struct Incumbent {
  Proposal proposal;
  Valuation valuation;
  ShadowPrices prices;
  Series worst_price_per_kwh;
};

struct SearchInputs {
  const SolverSettings& settings;
  std::chrono::steady_clock::time_point started;  // solver.time_limit_s counts from here.
  std::function<void(const Round&)> on_round;
  std::optional<double> standing_objective;  // What the start cost, on this very problem.
};

class Search {
 public:
  Search(Fleet& fleet, Aggregator& aggregator, const MarketStep& market, Admm& admm,
         SearchInputs inputs, std::vector<Round> earlier_rounds = {});

  Admm& admm() { return admm_; }
  const Aggregator& aggregator() const { return aggregator_; }
  const SolverSettings& settings() const { return inputs_.settings; }
  const FleetOutline& outline() const { return fleet_.outline(); }
  const Proposal& proposal() const { return fleet_.proposal(); }

  // Set once no further round may start.
  std::optional<StopReason> limit_reached() const;

  int rounds_left() const;  // As far as the time that rounds have taken can tell.

  void begin_pass() { ++aop_passes_; }
  void run_round();

  // Finds the bounds of the last round, and records them.
  // A local bound replaces the last, unless the homes have barely moved since: then the better
  // counts.
  Bounds find_bounds(bool homes_are_still = false);

  // Keeps the present proposal if it is better than the plan kept: within the limits before all,
  // and then cheaper. Where homes cannot follow it, it is kept only if there is nothing else.
  void keep_if_better();

  // The same for the homes' start. It then stands until a plan beats it by the gap, so that
  // planning again does not flip between equal optima. One that still has the standing
  // objective stands for good: among local optima, a second search may always find another.
  void keep_start();
  bool start_stands() const { return start_stands_; }

  std::optional<Valuation> kept_valuation() const;

  // Whether the plan kept is better than this earlier one by this gap, or much nearer the limits.
  bool has_improved_on(const std::optional<Valuation>& before, double gap) const;

  // The same as keep_if_better() for the end of a search, which must leave a plan whatever the
  // proposal is.
  void finish();

  bool has_plan_within_limits() const { return kept_ && is_within_limits(kept_->valuation); }
  const std::optional<Incumbent>& kept() const { return kept_; }
  std::optional<double> global_bound() const { return global_bound_; }
  std::optional<double> last_bound() const { return last_bound_; }
  int aop_passes() const { return aop_passes_; }
  int unmatched_homes() const { return unmatched_homes_; }  // For which (53) had no solution.
  int rounds_run() const { return count(rounds_); }
  std::vector<Round> take_rounds() { return std::move(rounds_); }

  // A little inside the tolerance, to leave room for the rounding of the files.
  static bool is_within_limits(const Valuation& valuation) { return valuation.violation <= 0.9; }

 private:
  bool improves(const Valuation& valuation) const;
  void keep();
  void report_round();
  double seconds() const;

  Fleet& fleet_;
  Aggregator& aggregator_;
  const MarketStep& market_;
  Admm& admm_;
  SearchInputs inputs_;
  std::optional<Incumbent> kept_;
  Incumbent spare_;  // Room for the first plan, so that keeping it does not allocate.
  std::optional<double> global_bound_;
  std::optional<double> last_bound_;
  std::vector<Round> rounds_;
  Series sorted_penalty_;
  int rounds_reported_ = 0;
  int aop_passes_ = 0;
  bool start_stands_ = false;
  bool start_is_final_ = false;
  int unmatched_homes_ = 0;
  double longest_round_s_ = 0;
};

}  // namespace sunflock::internal
