// The operations on one home. Each thread has one solver, and loads homes into it in turn.
#pragma once

#include <vector>

#include "engine/home/convex_step.hpp"
#include "engine/home/cost_to_go.hpp"
#include "engine/home/mode_search.hpp"
#include "engine/home/reach.hpp"

namespace sunflock::internal {

// Its costs, like all in this module, are still to be multiplied by the slot's hours.
class HomeSolver {
 public:
  HomeSolver(int slots, bool shortcut);

  // The other functions are about the home last given to one of these two.
  void take_up(const HomeModel& model, Pattern guess = {}) {
    day_.lay_out(model);
    guess_ = guess;
  }
  Reach take_up_new(const Home& home, double slot_hours, HomeModel& model) {
    guess_ = {};
    return settle_reach(home, slot_hours, model, day_, path_);
  }

  // The convex step. Null modes are relaxed. Each starts from the pattern of the one before.
  StepOutcome step(const StepCost& cost, const SlotMode* modes, double* grid_kw) {
    const StepOutcome outcome = step_.solve(day_, cost, modes, guess_, grid_kw);
    if (day_.equipment.has_battery()) guess_ = step_.pattern();
    return outcome;
  }
  Pattern pattern() const { return guess_; }

  // For a home with no pattern of its own, the last home's is a better guess than none. It is
  // forgotten between chunks, so that rounding does not depend on which thread took which.
  Pattern last_home_pattern() const { return step_.pattern(); }
  void forget_last_home() { step_.forget_pattern(); }

  const StepCounts& counts() const { return step_.counts(); }

  // Moves the modes to those of the last step's schedule, which remains feasible at no greater
  // cost. A slot in which the battery was idle gets the other mode, to be tried next time.
  void track_modes(const double* grid_kw, SlotMode* modes) const;

  // The least of bill + wear + price . x. The cost must have no penalty.
  double least_cost(const StepCost& cost, const SlotMode* modes);

  // The same with the binaries, to within about a millionth, and never above it.
  double least_integer_cost(const StepCost& cost);

  // The mixed-integer step: writes a schedule that the home can follow, and its modes. If
  // `has_modes`, those given are kept unless others are better. Returns whether they were replaced.
  bool choose_modes(const StepCost& cost, bool has_modes, SlotMode* modes, double* grid_kw);

  // Whether real equipment can give this grid power, which is the paper's (53). If so, the
  // functions below describe the schedule that does so with the least cycling.
  bool follow(const double* grid_kw);
  // Changes the grid power, if it must, to the nearest that can be followed; then follows it.
  // Returns whether it was changed.
  bool follow_nearest(double* grid_kw);
  // Writes and follows the grid power with the battery as idle as it can be and all solar used.
  void follow_idle(double* grid_kw);

  double followed_discharge_kw() const;
  void followed_modes(const double* grid_kw, SlotMode* modes) const;
  void write_followed(const double* grid_kw, double slot_hours, int row, Schedules& out) const;

  // Writes and follows the grid power of least bill and wear, and of those the least in squares.
  // Solar power that earns nothing is exported, as it would be at the least price above zero.
  void follow_alone(const StepCost& own_cost, double* grid_kw);

  bool is_followable(const StepOutcome& outcome, const double* grid_kw) {
    return outcome.waste_kw <= day_.tolerance_kw() || follow(grid_kw);
  }
  bool has_true_bill(const StepCost& cost, const StepOutcome& outcome) const;

 private:
  double price_scale(const StepCost& cost) const;
  bool curtails_for_nothing(const StepCost& cost, const double* grid_kw) const;
  double priced(const StepCost& cost, const StepOutcome& outcome) const;
  double total(const StepCost& cost, const StepOutcome& outcome, const double* grid_kw) const;
  double descend(const StepCost& cost, SlotMode* modes, double* grid_kw);
  void modes_of(const double* gain_kw, const double* grid_kw, SlotMode* modes) const;

  HomeDay day_;
  Pattern guess_;
  EnergyPath path_;
  ConvexStep step_;
  ModeSearch search_;
  CostToGo cost_to_go_;
  SlotRow zeros_;
  SlotRow ones_;
  SlotRow target_kw_;
  SlotRow trial_kw_;
  SlotRow import_price_;
  SlotRow export_price_;
  std::vector<SlotMode> trial_modes_;
  std::vector<SlotMode> spare_modes_;
};

}  // namespace sunflock::internal
