// A home's step (47) with its modes relaxed or fixed, solved exactly.
#pragma once

#include "engine/home/full_pass.hpp"
#include "engine/home/pattern_search.hpp"
#include "engine/home/slot_curves.hpp"

namespace sunflock::internal {

class ConvexStep {
 public:
  // Without `shortcut` every step takes the full pass, the reference for the pattern search.
  ConvexStep(int slots, bool shortcut)
      : shortcut_(shortcut), curves_(slots), search_(slots), full_pass_(slots), idle_kw_(slots) {}

  // Null modes are relaxed; fixed ones must be those of some schedule. Any guess gives the same
  // cost, and a good one gives it sooner. Writes the grid power.
  StepOutcome solve(const HomeDay& day, const StepCost& cost, const SlotMode* modes, Pattern guess,
                    double* grid_kw);

  // The gains are of the last solution, and the pattern of the last that had a battery.
  const double* gain_kw() const { return gain_kw_->data(); }
  Pattern pattern() const { return search_.pattern(); }
  void forget_pattern() { search_.forget(); }

  const StepCounts& counts() const { return counts_; }

 private:
  bool shortcut_;
  SlotCurves curves_;
  PatternSearch search_;
  FullPass full_pass_;
  SlotRow idle_kw_;
  const SlotRow* gain_kw_ = nullptr;
  StepCounts counts_;
};

}  // namespace sunflock::internal
