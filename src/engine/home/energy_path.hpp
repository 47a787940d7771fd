// The path with the least cycling through given ranges of gain and of stored energy.
#pragma once

#include "engine/home/home_model.hpp"

namespace sunflock::internal {

// The caller sets the four ranges. The battery then moves only when a later range leaves it no
// choice, which gives the least charge and the least discharge of any path.
struct EnergyPath {
  explicit EnergyPath(int slots)
      : min_gain_kw(slots), max_gain_kw(slots), lowest(slots), highest(slots), gain_kw(slots) {}

  // Sets the ranges to all that the home can do.
  void allow_any(const HomeDay& day);

  // Sets them to what gives this grid power. Returns by how much the worst slot misses it.
  double allow_only(const HomeDay& day, const double* grid_kw);

  // Narrows `lowest` and `highest` to the energies from which the rest of the day can be met.
  void narrow(int slots);

  // Narrows, and sets gain_kw. Returns by how much the path misses the range of energy, at worst.
  double trace(const HomeDay& day);

  SlotRow min_gain_kw;
  SlotRow max_gain_kw;
  SlotRow lowest;  // At the slot's end.
  SlotRow highest;
  SlotRow gain_kw;
};

}  // namespace sunflock::internal
