#include "engine/solver/fast_method.hpp"

#include "engine/solver/admm_loop.hpp"
#include "engine/solver/repair.hpp"

namespace sunflock::internal {
namespace {

class FastMethod {
 public:
  explicit FastMethod(Search& search)
      : search_(search), loop_(search), gap_(tuning::kGapShare * search.settings().gap) {}

  StopReason run() {
    if (search_.admm().is_hopeless()) return StopReason::infeasible;
    if (search_.is_warm() || search_.outline().flexible_homes == 0) {
      search_.admm().price_start();
      search_.keep_start();
      if (loop_.start_has_converged(gap_) && proof()) return proof().value();
    } else {
      search_.keep_if_better();
    }
    if (search_.can_repair()) find_safe_plan(search_);
    if (const auto reason = solve_relaxation()) return *reason;
    const bool modes_matter =
        !loop_.were_homes_exact() || search_.is_warm() || search_.has_fixed_modes();
    return modes_matter && !search_.start_stands() ? search_binaries() : StopReason::no_improvement;
  }

  const Series& penalty_per_kwh() const { return loop_.penalty().balanced_per_kwh(); }

 private:
  std::optional<StopReason> proof() const { return proof(gap_); }

  std::optional<StopReason> proof(double gap) const {
    if (!search_.has_plan_within_limits()) return std::nullopt;
    const Valuation& plan = search_.incumbent().value().valuation;
    const double least = plan.objective - gap * plan.scale;
    if (search_.global_bound() >= least) return StopReason::gap;
    if (search_.last_bound() >= least) return StopReason::local_gap;
    return std::nullopt;
  }

  std::optional<StopReason> reason_to_stop() const {
    return proof() ? proof() : search_.limit_reached();
  }

  std::optional<StopReason> solve_relaxation() {
    double gap = gap_;
    for (int tightenings = 0; tightenings <= tuning::kMostTightenings; ++tightenings, gap /= 2) {
      const AdmmLoop::Outcome outcome = loop_.run({gap});
      if (outcome != AdmmLoop::Outcome::cut_short) search_.keep_if_better();
      if (outcome == AdmmLoop::Outcome::infeasible) return StopReason::infeasible;
      if (const auto reason = reason_to_stop()) return reason;
      const bool may_be_proven =
          search_.start_stands() && search_.global_bound() && loop_.were_homes_exact();
      if (outcome == AdmmLoop::Outcome::stalled || !may_be_proven) break;
    }
    return std::nullopt;
  }

  StopReason search_binaries() {
    // Once a few homes have fixed their modes, the limits' prices make a poor bound.
    const bool is_small = search_.outline().flexible_homes <= tuning::kMostJointHomes;
    if (is_small && search_.has_fixed_modes() && search_.global_bound()) {
      search_.find_integer_bound();
    }
    if (const StopReason reason = alternate(); reason != StopReason::no_improvement) return reason;
    if (!search_.has_plan_within_limits() || !search_.has_fixed_modes()) {
      return StopReason::no_improvement;
    }
    search_.find_integer_bound();
    for (int pass = 0; is_small && pass < tuning::kMostJointPasses; ++pass) {
      if (proof(tuning::kGainWorthAJointPass) || !run_joint_pass()) break;
    }
    return reason_to_stop().value_or(StopReason::no_improvement);
  }

  // Returns whether it gained enough for another.
  bool run_joint_pass() {
    const std::optional<Valuation> before = search_.incumbent_valuation();
    if (search_.limit_reached() || !search_.search_jointly()) return false;
    search_.begin_pass();
    search_.keep_if_better();
    // Modes::repair changes no mode here, but tells the loop that its bound is stale.
    const AdmmLoop::Outcome outcome =
        loop_.run({gap_, tuning::kMostAdaptiveRoundsInPass, 1}, {Modes::repair});
    if (outcome == AdmmLoop::Outcome::cut_short) return false;
    search_.keep_if_better();
    search_.find_integer_bound();
    return search_.has_improved_on(before, tuning::kGainWorthAJointPass);
  }

  StopReason alternate() {
    for (int fruitless = 0; fruitless < tuning::kFruitlessPasses;) {
      const std::optional<Valuation> before = search_.incumbent_valuation();
      search_.begin_pass();
      const int changed = revise_modes();
      if (settle_modes()) search_.keep_if_better();
      if (const auto reason = reason_to_stop()) return *reason;
      if (changed == 0) break;
      const bool has_improved = search_.has_improved_on(before, tuning::kGapsWorthAPass * gap_);
      fruitless = has_improved ? 0 : fruitless + 1;
    }
    return StopReason::no_improvement;
  }

  // Returns how many homes changed theirs.
  int revise_modes() {
    int changed = 0;
    for (int round = 0; round < tuning::kTurns * tuning::kRoundsInTurn; ++round) {
      const Modes modes = round % tuning::kRoundsInTurn == 0 ? Modes::revise : Modes::keep;
      if (!loop_.step({modes, round / tuning::kRoundsInTurn})) break;
      changed += search_.proposal().modes_changed;
    }
    return changed;
  }

  // As the prices move, homes that were exact may cease to be, and must choose modes too.
  // Returns false if it was cut short.
  bool settle_modes() {
    const AdmmLoop::Goal goal{.gap = gap_,
                              .most_adaptive_rounds = tuning::kMostAdaptiveRoundsInPass,
                              .fruitless_ramps = 1,
                              .ramp_rounds = tuning::kRampRoundsInPass,
                              .is_exact = true};
    return loop_.run(goal, {Modes::repair}) != AdmmLoop::Outcome::cut_short;
  }

  Search& search_;
  AdmmLoop loop_;
  double gap_;
};

}  // namespace

StopReason run_fast_method(Search& search) {
  FastMethod method(search);
  const StopReason reason = method.run();
  search.record_penalty(method.penalty_per_kwh());
  return reason;
}

}  // namespace sunflock::internal
