#include "engine/solver/fast_method.hpp"

#include "engine/solver/descent.hpp"

namespace sunflock::internal {
namespace {

constexpr int kExploreRounds = 190;
constexpr int kIdleLandings = 3;

// In a pass the homes choose in turns, with rounds between, so that they do not all jump at once.
constexpr int kTurns = 16;
constexpr int kRoundsInTurn = 2;
constexpr int kExploreRoundsInPass = 40;
constexpr double kModePull = 0.05;
constexpr int kMostRepairs = 20;
constexpr int kIdlePasses = 3;
constexpr double kGapsWorthAPass = 5;

constexpr double kGapShare = 0.98;  // The rest is for the final replay, which is more exact.
constexpr int kMostTightenings = 2;

class FastMethod {
 public:
  explicit FastMethod(Search& search)
      : search_(search),
        admm_(search.admm()),
        descent_(search),
        gap_(kGapShare * search.settings().gap) {}

  StopReason run(bool is_warm_start) {
    if (admm_.is_hopeless()) return StopReason::infeasible;
    if (is_warm_start || search_.outline().flexible_homes == 0) {
      admm_.answer_start();
      search_.keep_start();
      if (descent_.has_converged(gap_) && proof()) return proof().value();
    }
    // A start that is kept may lie further from the bound than the proposal that met it.
    double gap = gap_;
    for (int tightenings = 0; tightenings <= kMostTightenings; ++tightenings, gap /= 2) {
      const Descent::Outcome outcome = descent_.run(gap, kExploreRounds, kIdleLandings);
      search_.keep_if_better();
      if (outcome == Descent::Outcome::infeasible) return StopReason::infeasible;
      if (const auto reason = reason_to_stop()) return *reason;
      const bool may_be_proven =
          search_.start_stands() && search_.global_bound() && search_.proposal().inexact == 0;
      if (outcome == Descent::Outcome::stalled || !may_be_proven) break;
    }
    const bool modes_matter = search_.proposal().inexact > 0 || is_warm_start;
    return modes_matter && !search_.start_stands() ? alternate() : StopReason::no_improvement;
  }

 private:
  std::optional<StopReason> proof() const {
    if (!search_.has_plan_within_limits()) return std::nullopt;
    const Valuation& plan = search_.kept().value().valuation;
    const double least = plan.objective - gap_ * plan.scale;
    if (search_.global_bound() >= least) return StopReason::gap;
    if (search_.last_bound() >= least) return StopReason::local_gap;
    return std::nullopt;
  }

  std::optional<StopReason> reason_to_stop() const {
    return proof() ? proof() : search_.limit_reached();
  }

  StopReason alternate() {
    for (int idle_passes = 0; idle_passes < kIdlePasses;) {
      const std::optional<Valuation> before = search_.kept_valuation();
      search_.begin_pass();
      const int changed = revise_modes();
      settle_modes();
      search_.keep_if_better();
      if (const auto reason = reason_to_stop()) return *reason;
      if (changed == 0) break;
      idle_passes = search_.has_improved_on(before, kGapsWorthAPass * gap_) ? 0 : idle_passes + 1;
    }
    return StopReason::no_improvement;
  }

  // Returns how many homes changed theirs.
  int revise_modes() {
    int changed = 0;
    PriceSignal& signal = admm_.signal();
    signal.turns = kTurns;
    signal.mode_pull = kModePull;
    for (signal.turn = 0; signal.turn < kTurns; ++signal.turn) {
      signal.modes = Modes::revise;
      for (int round = 0; round < kRoundsInTurn && descent_.step(); ++round) {
        changed += search_.proposal().modes_changed;
      }
    }
    signal.turn = 0;
    return changed;
  }

  // As the prices move, homes that were exact may cease to be, and must choose modes too.
  void settle_modes() {
    for (int repairs = 0; repairs < kMostRepairs; ++repairs) {
      if (search_.proposal().inexact > 0) admm_.signal().modes = Modes::repair;
      const Descent::Outcome outcome = descent_.run(gap_, kExploreRoundsInPass, 1);
      if (outcome == Descent::Outcome::cut_short || search_.proposal().inexact == 0) return;
    }
  }

  Search& search_;
  Admm& admm_;
  Descent descent_;
  double gap_;
};

}  // namespace

StopReason run_fast_method(Search& search, bool is_warm_start) {
  return FastMethod(search).run(is_warm_start);
}

}  // namespace sunflock::internal
