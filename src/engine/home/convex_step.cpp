#include "engine/home/convex_step.hpp"

namespace sunflock::internal {

StepOutcome ConvexStep::solve(const HomeDay& day, const StepCost& cost, const SlotMode* modes,
                              Pattern guess, double* grid_kw) {
  curves_.frame(day, cost, modes);
  gain_kw_ = &idle_kw_;
  if (day.equipment.has_battery()) {
    ++counts_.steps;
    gain_kw_ = shortcut_ ? search_.solve(day, curves_, guess, counts_) : nullptr;
    // A guess from other modes, or from another home, may be infeasible.
    if (gain_kw_ == nullptr && shortcut_ && !guess.empty()) {
      gain_kw_ = search_.solve(day, curves_, {}, counts_);
    }
  }
  if (gain_kw_ == nullptr) {
    ++counts_.full_passes;
    curves_.shape_falling();
    gain_kw_ = &full_pass_.solve(day, curves_);
    search_.adopt(full_pass_.worth(), day.slots);
  }
  return curves_.settle(*gain_kw_, grid_kw);
}

}  // namespace sunflock::internal
