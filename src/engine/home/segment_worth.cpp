// The slots' total gain is piecewise linear in the worth w, with jumps. One pass over all their
// pieces, a survey, gives its value at w, and its slope and next corner on each side. If the answer
// lies before that corner it follows exactly; otherwise a safeguarded Newton step moves past the
// corner.
#include "engine/home/segment_worth.hpp"

#include <cmath>

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/home/segment_worth.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/home/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {
namespace {

using namespace slotwise;

constexpr int kMostSurveys = 200;

struct Side {
  double slope = 0;
  double corner = 0;
};

// A side before its lanes are gathered, which the search seldom needs of both.
struct SideLanes {
  Real slope;
  Real corner;
};

struct Survey {
  HWY_INLINE Side below() const { return {sum(below_lanes.slope), largest(below_lanes.corner)}; }
  HWY_INLINE Side above() const { return {sum(above_lanes.slope), least(above_lanes.corner)}; }

  double gain_kw = 0;  // Without the jump.
  double jump_kw = 0;  // The flat pieces whose marginal cost is exactly w.
  SideLanes below_lanes;
  SideLanes above_lanes;
};

HWY_INLINE Real taken(Real excess, Real rate, Real length) {
  return clamp(excess * rate, zero(), length);
}

// The pieces before kFirst are wholly taken at this worth, and are part of `base`.
template <int kFirst>
HWY_INLINE Survey survey_from(const SlotCurves& curves, const SlotRow& base,
                              const SegmentTask& task, double worth, Extent view) {
  const Real w = all(worth);
  Real gain = zero();
  Real jump = zero();
  Real slope_below = zero();
  Real slope_above = zero();
  Real corner_below = all(view.low);
  Real corner_above = all(view.high);
  for (Block at(task.first, task.end); at.any(); at.next()) {
    // Past the segment's end, no piece compares as behind w or ahead of it.
    const Real from_below = pick(at.inside(), w, all(-kNoLimit));
    const Real from_above = pick(at.inside(), w, all(kNoLimit));
    Real slot_gain = at(base);
    Real slot_jump = zero();
    for (int index = kFirst; index < kPieces; ++index) {
      const PieceRows& piece = curves.pieces[index];
      const Real from = at(piece.from);
      const Real to = at(piece.to);
      const Real rate = at(piece.rate);
      const Real length = at(piece.length);
      const Mask begun = from < from_below;
      const Mask ended = to < from_below;
      const Mask ahead = from > from_above;
      const Mask unended = to > from_above;
      slot_gain += taken(w - from, rate, length);
      slot_jump = pick(hn::Or(begun, unended), slot_jump, slot_jump + length);
      slope_below = pick(hn::AndNot(ended, begun), slope_below + rate, slope_below);
      slope_above = pick(hn::AndNot(ahead, unended), slope_above + rate, slope_above);
      corner_below = pick(begun, hn::Max(corner_below, pick(ended, to, from)), corner_below);
      corner_above = pick(unended, hn::Min(corner_above, pick(ahead, from, to)), corner_above);
    }
    gain += at.only_inside(slot_gain);
    jump += at.only_inside(slot_jump);
  }
  return {sum(gain), sum(jump), {slope_below, corner_below}, {slope_above, corner_above}};
}

// The shift is kept apart from the worth, because a steep piece would magnify their sum's rounding.
template <int kFirst>
HWY_INLINE void write_from(const SlotCurves& curves, const SlotRow& base, const SegmentTask& task,
                           double worth, double shift, double jump_share, SlotRow& gain_kw) {
  const Real w = all(worth);
  for (Block at(task.first, task.end); at.any(); at.next()) {
    Real gain = at(base);
    for (int index = kFirst; index < kPieces; ++index) {
      const PieceRows& piece = curves.pieces[index];
      const Real from = at(piece.from);
      const Real length = at(piece.length);
      if (shift != 0) {
        gain += taken(w - from + all(shift), at(piece.rate), length);
      } else {
        const Mask jumps = hn::And(from == w, at(piece.to) == w);
        gain += pick(jumps, all(jump_share) * length, taken(w - from, at(piece.rate), length));
      }
    }
    at.put(gain_kw, gain);
  }
}

// Zero counts as a corner, and so does the worth at which the falling pieces start to count.
HWY_INLINE Survey survey(SlotCurves& curves, const SegmentTask& task, double worth) {
  if (worth > 0) {
    return survey_from<kFirstRisingPiece>(curves, curves.rise_start_kw, task, worth, {0, kNoLimit});
  }
  const double highest = worth < 0 ? 0 : kNoLimit;
  if (worth > kFallingBelow) {
    curves.shape_flat();
    return survey_from<kFirstFlatPiece>(curves, curves.flat_start_kw, task, worth,
                                        {kFallingBelow, highest});
  }
  curves.shape_falling();
  return survey_from<0>(curves, curves.min_gain_kw, task, worth, {-kNoLimit, highest});
}

HWY_INLINE void write_gains(const SlotCurves& curves, const SegmentTask& task, double worth,
                            double shift, double jump_share, SlotRow& gain_kw) {
  if (worth > 0) {
    write_from<kFirstRisingPiece>(curves, curves.rise_start_kw, task, worth, shift, jump_share,
                                  gain_kw);
  } else if (worth > kFallingBelow) {
    write_from<kFirstFlatPiece>(curves, curves.flat_start_kw, task, worth, shift, jump_share,
                                gain_kw);
  } else {
    write_from<0>(curves, curves.min_gain_kw, task, worth, shift, jump_share, gain_kw);
  }
}

HWY_INLINE double wanted_gain_kw(const Extent& gain_kw, double worth, double surveyed_kw) {
  if (worth == 0) return within(surveyed_kw, gain_kw.low, gain_kw.high);
  return worth > 0 ? gain_kw.low : gain_kw.high;
}

// Where the gain wanted is at the surveyed worth itself: on each side, as far as nothing moves.
HWY_INLINE Extent range_about(double worth, const Survey& seen, double missing_kw,
                              const SegmentTask& task) {
  const double gain_kw = seen.gain_kw + missing_kw;
  const double tolerance = task.tolerance_kw;
  const Side below = seen.below();
  const Side above = seen.above();
  const bool held_below = below.slope > 0 || missing_kw > tolerance ||
                          (worth == 0 && gain_kw < task.gain_kw.high - tolerance);
  const bool held_above = above.slope > 0 || missing_kw < seen.jump_kw - tolerance ||
                          (worth == 0 && gain_kw > task.gain_kw.low + tolerance);
  return {held_below ? worth : below.corner, held_above ? worth : above.corner};
}

// The next worth to survey. `bracket` holds the answer, and now ends at the corner just passed.
HWY_INLINE double next_worth(double worth, double shift, const Side& side, Extent bracket) {
  if (side.slope == 0) return side.corner;
  double next = worth + shift;
  const bool overshoots = shift > 0 ? next > bracket.high : next < bracket.low;
  if (overshoots) next = 0.5 * (bracket.low + bracket.high);
  if (worth != 0 && (next > 0) != (worth > 0)) next = 0;
  return within(next, bracket.low, bracket.high);
}

}  // namespace

std::optional<SegmentWorth> search_worth(SlotCurves& curves, const SegmentTask& task,
                                         SlotRow& gain_kw, std::int64_t& surveys) {
  Extent bracket{-kSteep, kSteep};
  double worth = task.guess;
  for (int tries = 0; tries < kMostSurveys; ++tries) {
    ++surveys;
    const Survey seen = survey(curves, task, worth);
    const double missing = wanted_gain_kw(task.gain_kw, worth, seen.gain_kw) - seen.gain_kw;
    const bool up = missing > seen.jump_kw + task.tolerance_kw;
    if (!up && missing >= -task.tolerance_kw) {
      const double share = seen.jump_kw > 0 ? within(missing / seen.jump_kw, 0, 1) : 0;
      write_gains(curves, task, worth, 0, share, gain_kw);
      return SegmentWorth{worth, range_about(worth, seen, missing, task)};
    }
    const Side side = up ? seen.above() : seen.below();
    const double rest = up ? missing - seen.jump_kw : missing;
    const double shift = side.slope > 0 ? rest / side.slope : 0;
    if (side.slope > 0 &&
        std::abs(rest) + task.tolerance_kw < side.slope * std::abs(side.corner - worth)) {
      write_gains(curves, task, worth, shift, up ? 1 : 0, gain_kw);
      return SegmentWorth{worth + shift, {worth + shift, worth + shift}};
    }
    (up ? bracket.low : bracket.high) = side.corner;
    if (!(bracket.low <= bracket.high)) break;
    worth = next_worth(worth, shift, side, bracket);
  }
  return std::nullopt;
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

std::optional<SegmentWorth> find_worth(SlotCurves& curves, const SegmentTask& task,
                                       SlotRow& gain_kw, std::int64_t& surveys) {
  return SUNFLOCK_DISPATCH(search_worth)(curves, task, gain_kw, surveys);
}

}  // namespace sunflock::internal
#endif
