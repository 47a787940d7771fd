// A good schedule without relaxation, from which a home takes its modes.
//
// A dynamic program runs backward over evenly spaced levels of stored energy. A slot may move by a
// whole number of levels, or by a gain at which its cost has a corner (full power, no grid power,
// and so on), for which the cost to go is interpolated. The forward pass follows the exact energy,
// so the schedule is always feasible.
#pragma once

#include "engine/home/energy_path.hpp"
#include "engine/home/step_cost.hpp"

namespace sunflock::internal {

struct ModeSearch {
  static constexpr int kLevels = 64;
  static constexpr int kCorners = 8;
  static constexpr int kMargin = kLevels + kMaxLanes;  // Levels beyond each limit.

  explicit ModeSearch(int slots);

  // The penalty must be positive.
  void choose(const HomeDay& day, const StepCost& cost, SlotMode* modes);

  EnergyPath path;
  SlotRow costs_to_go;  // From each level, at the end of each slot.
  SlotRow move_kw;      // The moves that one slot considers.
  SlotRow move_cost;
  double bottom = 0;
  double spacing = 0;  // Zero if the battery cannot move.
};

}  // namespace sunflock::internal
