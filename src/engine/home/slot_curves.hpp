// Each slot's cost as a function of its gain g in stored energy.
//
// For a given g, grid power can lie anywhere between the value with all solar used and a line, the
// `cap`, with all of it curtailed. It takes the point nearest to `wish`, the grid power that
// minimises the slot's cost. So as g grows the cost falls (at the cap), is flat but for wear
// (curtailing), and rises (all solar used). It is convex, and made of these quadratic pieces:
//
//     0-2  falling, split where g = 0 and where grid power = 0
//     3-4  flat, split where g = 0
//     5-8  rising, split where g = 0, where grid power = 0 and where the inverter turns round
//
// If the marginal value, or `worth`, of stored energy is w, the slot takes each piece for as far as
// its marginal cost is below w. With relaxed modes the cap is the chord from full discharge to full
// charge.
#pragma once

#include <vector>

#include "engine/home/home_model.hpp"
#include "engine/home/step_cost.hpp"

namespace sunflock::internal {

inline constexpr int kPieces = 9;
inline constexpr int kFirstFlatPiece = 3;
inline constexpr int kFirstRisingPiece = 5;

// Makes a tie end with the battery idle: without wear, discharging still costs this much.
inline constexpr double kLeastWear = 1e-100;
inline constexpr double kFallingBelow = -2 * kLeastWear;  // No falling piece costs more.

// One piece of every slot. Its marginal cost runs from `from` to `to` over `length` of gain. Both
// are infinite where it has no length.
struct PieceRows {
  explicit PieceRows(int slots) : from(slots), to(slots), length(slots), rate(slots) {}

  SlotRow from;
  SlotRow to;
  SlotRow length;
  SlotRow rate;  // length / (to - from), or about kSteep.
};

struct SlotCurves {
  explicit SlotCurves(int slots);

  // Starts on a step, with null modes for relaxed ones, and refers to the others until the
  // next. For a battery it shapes the rising pieces, which suffice while stored energy has a
  // positive worth.
  void frame(const HomeDay& home_day, const StepCost& step_cost, const SlotMode* modes);

  // These shape the pieces from there up, unless that has been done.
  void shape_flat();
  void shape_falling();

  // The grid power and the costs that go with these gains.
  StepOutcome settle(const SlotRow& gain_kw, double* grid_kw) const;

  const HomeDay* day = nullptr;
  const StepCost* cost = nullptr;
  SlotRow buy;  // The price plus the tariff, made convex.
  SlotRow sell;
  SlotRow wish_kw;
  SlotRow min_gain_kw;
  SlotRow flat_start_kw;
  SlotRow rise_start_kw;
  SlotRow max_gain_kw;
  SlotRow cap_slope;  // The cap is load + offset + slope * g.
  double cap_offset_kw = 0;
  SlotRow straight_tariff;  // Where the bill is concave it is this times grid power,
  double bill_offset = 0;   // plus, over all slots, this.
  std::vector<PieceRows> pieces;
  int first_shaped = kPieces;
};

}  // namespace sunflock::internal
