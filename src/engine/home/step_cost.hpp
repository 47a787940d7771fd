// What a home's step minimises, and the modes under which it does so.
#pragma once

#include <cstdint>

#include "engine/home/equipment.hpp"

namespace sunflock::internal {

// Stands for 1 / 0. Finite, so that zero times it is zero.
inline constexpr double kSteep = 1e150;

// With x the grid power, a slot costs
//
//     bill(x) + wear * discharge + price * x + penalty / (2 weight) * (x - target)^2.
struct StepCost {
  // The bill, the price and the penalty, with the true bill.
  double of_grid(int slot, double grid_kw) const {
    const double tariff = grid_kw > 0 ? import_price[slot] : export_price[slot];
    const double offset = grid_kw - target_kw[slot];
    return (tariff + price[slot]) * grid_kw + penalty[slot] * (0.5 / weight) * offset * offset;
  }

  const double* import_price = nullptr;
  const double* export_price = nullptr;
  bool concave = false;  // Whether export pays more than import costs in some slot.
  double wear_per_kwh = 0;
  const double* price = nullptr;
  const double* penalty = nullptr;          // May be zero.
  const double* inverse_penalty = nullptr;  // 1 / penalty, or kSteep.
  const double* target_kw = nullptr;
  double weight = 1;
};

// A slot's two binaries, (8) and (10). They restrict a step only where it would not be convex:
//
// - kCharging fixes the sign of the gain where the slot's best grid power exceeds its load.
// - kImporting picks the tariff where the bill is concave. Grid power may take either sign, since
//   the line of either tariff lies on or above such a bill.
//
// They are bits of a word as wide as a double, so that a loop over both vectorises.
using SlotMode = std::int64_t;
inline constexpr SlotMode kCharging = 1;
inline constexpr SlotMode kImporting = 2;

inline SlotMode slot_mode(bool charging, bool importing) {
  return (charging ? kCharging : 0) | (importing ? kImporting : 0);
}

// A schedule's costs, without the price and the penalty.
struct StepOutcome {
  double bill = 0;
  double convex_bill = 0;  // As the step saw it.
  double wear = 0;
  double waste_kw = 0;  // The most by which a slot draws more than real equipment could.
};

}  // namespace sunflock::internal
