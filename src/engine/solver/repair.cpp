#include "engine/solver/repair.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace sunflock::internal {
namespace {

struct Manner {
  double margin_share;
  int most_stalled_rounds;
};

constexpr Manner kQuick{tuning::kMarginShare, tuning::kStalledRepairRounds};

// Limits that leave no room have no inside to aim at.
constexpr Manner kPatient{0, tuning::kStalledPatientRounds};

// `run_round` returns false if no round was left, and then so does this.
template <class RunRound>
bool repair(Search& search, Manner manner, const RunRound& run_round) {
  Admm& admm = search.admm();
  admm.begin_repair(manner.margin_share);
  admm.price_proposal();
  ModeStep modes{Modes::match};
  double least_violation = kNoLimit;
  bool has_run = true;
  for (int stalled = 0; stalled < manner.most_stalled_rounds; ++stalled) {
    has_run = run_round(std::exchange(modes, {}));
    if (!has_run) break;
    search.keep_if_sound();
    const Valuation& valuation = admm.valuation();
    if (search.is_sound(valuation) || admm.is_hopeless()) break;
    if (valuation.violation < tuning::kViolationProgress * least_violation) {
      least_violation = std::max(valuation.violation, 0.0);
      stalled = 0;
    }
  }
  if (has_run) search.keep_if_better();
  admm.end_repair();
  return has_run;
}

void repair_start(Search& search, Manner manner) {
  repair(search, manner, [&](ModeStep modes) {
    search.admm().run_round(modes);
    return true;
  });
}

// Returns whether it added any.
bool add_broken_slots(const Admm& admm, std::vector<bool>& slots) {
  bool has_added = false;
  for (int slot = 0; slot < count(slots); ++slot) {
    if (slots[slot] || admm.slot_violation()[slot] <= tuning::kUsableTolerance) continue;
    slots[slot] = has_added = true;
  }
  return has_added;
}

void try_idle_batteries(Search& search) {
  Admm& admm = search.admm();
  std::vector<bool> without_solar(admm.penalty_per_kwh().size());
  if (!search.is_warm()) add_broken_slots(admm, without_solar);  // A cold start is idle already.
  admm.begin_repair(/*margin_share=*/0);
  do {
    admm.propose_idle(without_solar);
    search.keep_if_better();
  } while (add_broken_slots(admm, without_solar));
  admm.end_repair();
}

}  // namespace

bool repair_proposal(Search& search) {
  return !search.limit_reached() && repair(search, kQuick, [&](ModeStep modes) {
    if (search.limit_reached()) return false;
    search.run_round(modes);
    return true;
  });
}

// A warm start is worth saving, so it is repaired before it is given up.
void find_safe_plan(Search& search) {
  if (search.is_warm() && !search.has_plan_within_limits()) repair_start(search, kQuick);
  if (!search.has_plan_within_limits()) try_idle_batteries(search);
  for (const Manner manner : {kQuick, kPatient}) {
    if (!search.has_plan_within_limits()) repair_start(search, manner);
  }
}

}  // namespace sunflock::internal
