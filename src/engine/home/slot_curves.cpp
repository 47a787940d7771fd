#include "engine/home/slot_curves.hpp"

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/home/slot_curves.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/home/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {
namespace {

using namespace slotwise;

HWY_INLINE Mask has_mode(const Block& at, const SlotMode* modes, SlotMode bit) {
  return hn::RebindMask(Tag(), hn::TestBit(at(modes), hn::Set(hn::RebindToSigned<Tag>(), bit)));
}

HWY_INLINE void put_piece(const Block& at, PieceRows& piece, Real from, Real to, Real length,
                          Real rate) {
  const Mask exists = length > zero();
  at.put(piece.from, pick(exists, from, all(kNoLimit)));
  at.put(piece.to, pick(exists, to, all(kNoLimit)));
  at.put(piece.length, length);
  at.put(piece.rate, rate);
}

// A concave bill becomes the line of its mode, or else its chord over the slot's range.
HWY_INLINE void straighten_bills(SlotCurves& curves, const SlotMode* modes) {
  const HomeDay& day = *curves.day;
  Real offset = zero();
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real buy = at(curves.cost->import_price);
    const Real sell = at(curves.cost->export_price);
    const Real exports = hn::Max(zero() - at(day.min_grid_kw), zero());
    const Real imports = hn::Max(at(day.max_grid_kw), zero());
    const Real between = modes != nullptr ? pick(has_mode(at, modes, kImporting), buy, sell)
                                          : (buy * imports + sell * exports) / (imports + exports);
    const Real slope = pick(exports == zero(), buy, pick(imports == zero(), sell, between));
    at.put(curves.straight_tariff, slope);
    offset += hn::IfThenElseZero(sell > buy, (buy - slope) * imports);
  }
  curves.bill_offset = modes == nullptr ? sum(offset) : 0;
}

HWY_INLINE void find_wishes(SlotCurves& curves) {
  const HomeDay& day = *curves.day;
  const StepCost cost = *curves.cost;
  for (Block at(0, day.slots); at.any(); at.next()) {
    Real buy = at(cost.import_price);
    Real sell = at(cost.export_price);
    if (cost.concave) {
      const Mask concave = sell > buy;
      buy = pick(concave, at(curves.straight_tariff), buy);
      sell = pick(concave, buy, sell);
    }
    buy += at(cost.price);
    sell += at(cost.price);
    const Real inverse_penalty = at(cost.inverse_penalty) * all(cost.weight);
    const Real target = at(cost.target_kw);
    const Real wish =
        hn::Max(target - buy * inverse_penalty, hn::Min(target - sell * inverse_penalty, zero()));
    at.put(curves.buy, buy);
    at.put(curves.sell, sell);
    at.put(curves.wish_kw, clamp(wish, at(day.min_grid_kw), at(day.max_grid_kw)));
  }
}

HWY_INLINE Real max_gain_kw(const Block& at, const HomeDay& day, const Gear& gear) {
  return hn::Min(all(gear.one.max_gain_kw),
                 gear.gain_kw(at(day.load_kw), at(day.solar_kw), at(day.max_grid_kw)));
}

HWY_INLINE void relax_caps(SlotCurves& curves) {
  const HomeDay& day = *curves.day;
  const Equipment& one = day.equipment;
  const Gear gear(one);
  const double top = one.grid_kw(0, 0, one.max_gain_kw);
  const double rise = top - one.grid_kw(0, 0, one.min_gain_kw);
  const double slope = rise / (one.max_gain_kw - one.min_gain_kw);
  const double run = (one.max_gain_kw - one.min_gain_kw) / rise;
  const double offset = top - slope * one.max_gain_kw;
  curves.cap_offset_kw = offset;
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real most = max_gain_kw(at, day, gear);
    const Real needed = (at(day.min_grid_kw) - at(day.load_kw) - all(offset)) * all(run);
    at.put(curves.cap_slope, all(slope));
    at.put(curves.min_gain_kw, clamp(needed, all(gear.one.min_gain_kw), most));
    at.put(curves.max_gain_kw, most);
  }
}

// The true cap bends at g = 0, where it equals the load. A slot whose best grid power is no more
// than that meets the cap only while discharging, so it needs no mode.
HWY_INLINE void fix_caps(SlotCurves& curves, const SlotMode* modes) {
  const HomeDay& day = *curves.day;
  const Gear gear(day.equipment);
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real most = max_gain_kw(at, day, gear);
    const Real needed = gear.gain_kw(at(day.load_kw), zero(), at(day.min_grid_kw));
    const Real fewest = clamp(needed, all(gear.one.min_gain_kw), most);
    const Real idle = clamp(zero(), fewest, most);
    const Mask bound = at(curves.wish_kw) > at(day.load_kw);
    const Mask chosen = hn::And(idle == zero(), has_mode(at, modes, kCharging));
    const Mask charges = hn::And(bound, hn::Or(idle > zero(), chosen));
    at.put(curves.cap_slope,
           pick(charges, all(gear.one.slope_from_grid()), all(gear.one.slope_discharging())));
    at.put(curves.min_gain_kw, pick(charges, idle, fewest));
    at.put(curves.max_gain_kw, pick(hn::AndNot(charges, bound), idle, most));
  }
}

// The battery's conversion along a piece: discharging, or charging from solar or the grid.
struct Running {
  Real slope;
  Real rate;  // At a penalty of 1.
  Real saved_wear;
};

HWY_INLINE Running running(double slope, double weight, double saved_wear) {
  return {all(slope), all(weight / (slope * slope)), all(saved_wear)};
}

HWY_INLINE Running either(Mask first, const Running& one, const Running& other) {
  return {pick(first, one.slope, other.slope), pick(first, one.rate, other.rate),
          pick(first, one.saved_wear, other.saved_wear)};
}

// Lays the rising pieces end to end.
struct Rise {
  HWY_INLINE void add(const Block& at, PieceRows& piece, Real until, const Running& run,
                      Real price) {
    const Real end = clamp(until, gain, top);
    const Real added_pull = penalty * run.slope * (end - gain);
    const Real from = hn::Max(run.slope * (price + pull), zero()) - run.saved_wear;
    put_piece(at, piece, from, from + run.slope * added_pull, end - gain,
              inverse_penalty * run.rate);
    gain = end;
    pull += added_pull;
  }

  Real gain;
  Real top;
  Real penalty;
  Real inverse_penalty;
  Real pull;  // The penalty's slope, at `gain`.
};

HWY_INLINE void shape_rising(SlotCurves& curves) {
  const HomeDay& day = *curves.day;
  const StepCost cost = *curves.cost;
  const Gear gear(day.equipment);
  const double wear = cost.wear_per_kwh * gear.one.discharging.value;
  const Running discharging = running(gear.one.slope_discharging(), cost.weight, wear);
  const Running from_solar = running(gear.one.slope_from_solar(), cost.weight, 0);
  const Running from_grid = running(gear.one.slope_from_grid(), cost.weight, 0);
  const Real per_weight = all(1 / cost.weight);
  PieceRows* const pieces = &curves.pieces[kFirstRisingPiece];
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real load = at(day.load_kw);
    const Real solar = at(day.solar_kw);
    const Real buy = at(curves.buy);
    const Real sell = at(curves.sell);
    const Real top = at(curves.max_gain_kw);
    const Real start =
        clamp(gear.gain_kw(load, solar, at(curves.wish_kw)), at(curves.min_gain_kw), top);
    const Real penalty = at(cost.penalty) * per_weight;
    Rise rise{start, top, penalty, at(cost.inverse_penalty),
              penalty * (gear.grid_kw(load, solar, start) - at(cost.target_kw))};
    const Real balanced = gear.gain_kw(load, solar, zero());
    const Real turning = solar * all(gear.one.charging.value);
    const Mask short_of_solar = balanced < zero();
    const Mask has_load = balanced < turning;
    at.put(curves.rise_start_kw, start);
    rise.add(at, pieces[0], hn::Min(balanced, zero()), discharging, sell);
    rise.add(at, pieces[1], clamp(balanced, zero(), turning),
             either(short_of_solar, discharging, from_solar), pick(short_of_solar, buy, sell));
    rise.add(at, pieces[2], hn::Max(balanced, turning), either(has_load, from_solar, from_grid),
             pick(has_load, buy, sell));
    rise.add(at, pieces[3], top, from_grid, buy);
  }
}

// Lays the falling pieces end to end.
struct Fall {
  HWY_INLINE void add(const Block& at, PieceRows& piece, Real until, Real price, Real saved_wear) {
    const Real end = clamp(until, gain, top);
    const Real pull = penalty * (idle_offset + slope * end);
    const Real to = hn::Min(slope * (price + pull), all(kFallingBelow)) - saved_wear;
    put_piece(at, piece, to - penalty * slope * slope * (end - gain), to, end - gain, rate);
    gain = end;
  }

  Real gain;
  Real top;
  Real slope;
  Real penalty;
  Real rate;
  Real idle_offset;  // The cap at g = 0, less the target.
};

}  // namespace

void frame_curves(SlotCurves& curves, const SlotMode* modes) {
  if (curves.cost->concave) straighten_bills(curves, modes);
  find_wishes(curves);
  if (!curves.day->equipment.has_battery()) return;
  if (modes == nullptr) {
    relax_caps(curves);
  } else {
    fix_caps(curves, modes);
  }
  shape_rising(curves);
}

void shape_flat_pieces(SlotCurves& curves) {
  const HomeDay& day = *curves.day;
  const double wear = curves.cost->wear_per_kwh * day.equipment.discharging.value;
  const Real saved = all(-greater(wear, kLeastWear));
  const Real offset = all(curves.cap_offset_kw);
  PieceRows* const pieces = &curves.pieces[kFirstFlatPiece];
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real end = at(curves.rise_start_kw);
    const Real capped = (at(curves.wish_kw) - at(day.load_kw) - offset) / at(curves.cap_slope);
    const Real start = clamp(capped, at(curves.min_gain_kw), end);
    const Real idle = clamp(zero(), start, end);
    at.put(curves.flat_start_kw, start);
    put_piece(at, pieces[0], saved, saved, idle - start, all(kSteep));
    put_piece(at, pieces[1], zero(), zero(), end - idle, all(kSteep));
  }
}

void shape_falling_pieces(SlotCurves& curves) {
  const HomeDay& day = *curves.day;
  const StepCost cost = *curves.cost;
  const Real wear = all(cost.wear_per_kwh * day.equipment.discharging.value);
  const Real per_weight = all(1 / cost.weight);
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real run = all(1) / at(curves.cap_slope);
    const Real idle_cap = at(day.load_kw) + all(curves.cap_offset_kw);
    const Real balanced = zero() - idle_cap * run;
    const Mask has_load = balanced < zero();
    Fall fall{.gain = at(curves.min_gain_kw),
              .top = at(curves.flat_start_kw),
              .slope = at(curves.cap_slope),
              .penalty = at(cost.penalty) * per_weight,
              .rate = at(cost.inverse_penalty) * all(cost.weight) * run * run,
              .idle_offset = idle_cap - at(cost.target_kw)};
    fall.add(at, curves.pieces[0], hn::Min(balanced, zero()), at(curves.sell), wear);
    fall.add(at, curves.pieces[1], hn::Max(balanced, zero()),
             pick(has_load, at(curves.buy), at(curves.sell)), hn::IfThenElseZero(has_load, wear));
    fall.add(at, curves.pieces[2], fall.top, at(curves.buy), zero());
  }
}

// Past the last slot the tariffs read as zero, and so the bills need no mask.
StepOutcome settle_grid(const SlotCurves& curves, const SlotRow& gain_kw, double* grid_kw) {
  const HomeDay& day = *curves.day;
  const StepCost cost = *curves.cost;
  const Gear gear(day.equipment);
  const Real offset = all(curves.cap_offset_kw);
  Real bill = zero();
  Real overcharge = zero();
  Real drawn = zero();
  Real waste = zero();
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real load = at(day.load_kw);
    const Real gain = at.only_inside(at(gain_kw));
    const Real cap = load + offset + at(curves.cap_slope) * gain;
    const Real nearest =
        hn::Max(hn::Min(at(curves.wish_kw), cap), gear.grid_kw(load, at(day.solar_kw), gain));
    const Real grid = clamp(nearest, at(day.min_grid_kw), at(day.max_grid_kw));
    const Real buy = at(cost.import_price);
    const Real sell = at(cost.export_price);
    const Real tariff = pick(grid > zero(), buy, sell);
    at.put(grid_kw, grid);
    bill += tariff * grid;
    if (cost.concave) {
      overcharge += hn::IfThenElseZero(sell > buy, (at(curves.straight_tariff) - tariff) * grid);
    }
    drawn -= hn::Min(gain, zero());
    waste = hn::Max(waste, grid - gear.grid_kw(load, zero(), gain));
  }
  const double billed = sum(bill);
  return {.bill = billed,
          .convex_bill = cost.concave ? billed + sum(overcharge) + curves.bill_offset : billed,
          .wear = sum(drawn) * gear.one.discharging.value * cost.wear_per_kwh,
          .waste_kw = largest(waste)};
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

SlotCurves::SlotCurves(int slots)
    : buy(slots),
      sell(slots),
      wish_kw(slots),
      min_gain_kw(slots),
      flat_start_kw(slots),
      rise_start_kw(slots),
      max_gain_kw(slots),
      cap_slope(slots),
      straight_tariff(slots),
      pieces(kPieces, PieceRows(slots)) {}

void SlotCurves::frame(const HomeDay& home_day, const StepCost& step_cost, const SlotMode* modes) {
  day = &home_day;
  cost = &step_cost;
  cap_offset_kw = 0;
  first_shaped = kFirstRisingPiece;
  SUNFLOCK_DISPATCH(frame_curves)(*this, modes);
}

void SlotCurves::shape_flat() {
  if (first_shaped > kFirstFlatPiece) SUNFLOCK_DISPATCH(shape_flat_pieces)(*this);
  first_shaped = std::min(first_shaped, kFirstFlatPiece);
}

void SlotCurves::shape_falling() {
  shape_flat();
  if (first_shaped > 0) SUNFLOCK_DISPATCH(shape_falling_pieces)(*this);
  first_shaped = 0;
}

StepOutcome SlotCurves::settle(const SlotRow& gain_kw, double* grid_kw) const {
  return SUNFLOCK_DISPATCH(settle_grid)(*this, gain_kw, grid_kw);
}

}  // namespace sunflock::internal
#endif
