#include "engine/home/mode_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/home/mode_search.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/home/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {
namespace {

using namespace slotwise;

constexpr int kLevels = ModeSearch::kLevels;
constexpr int kCorners = ModeSearch::kCorners;
constexpr int kMargin = ModeSearch::kMargin;
constexpr int kTile = 8;  // Vectors of levels that stay in registers.

// One slot's true cost, less a constant, for many gains at once.
class TrueSlot {
 public:
  HWY_INLINE TrueSlot(const ModeSearch& search, const HomeDay& day, const StepCost& cost, int slot)
      : min_gain_kw(lesser(search.path.min_gain_kw[slot], search.path.max_gain_kw[slot])),
        max_gain_kw(search.path.max_gain_kw[slot]),
        gear_(day.equipment),
        load_kw_(day.load_kw[slot]),
        solar_kw_(day.solar_kw[slot]),
        min_grid_kw_(day.min_grid_kw[slot]),
        max_grid_kw_(day.max_grid_kw[slot]),
        wear_(cost.wear_per_kwh * day.equipment.discharging.value),
        half_penalty_(0.5 * cost.penalty[slot] / cost.weight) {
    const double inverse_penalty = cost.inverse_penalty[slot] * cost.weight;
    const double shared = cost.price[slot] - 2 * half_penalty_ * cost.target_kw[slot];
    buy_ = cost.import_price[slot] + shared;
    sell_ = cost.export_price[slot] + shared;
    import_wish_kw_ = greater(-buy_ * inverse_penalty, 0);
    export_wish_kw_ = lesser(-sell_ * inverse_penalty, 0);
  }

  HWY_INLINE Real cost(Real gain) const {
    return hn::Min(of_grid(nearest(import_wish_kw_, gain)),
                   of_grid(nearest(export_wish_kw_, gain))) -
           all(wear_) * hn::Min(gain, zero());
  }

  HWY_INLINE bool imports(double gain) const {
    const Real importing = nearest(import_wish_kw_, all(gain));
    const Real exporting = nearest(export_wish_kw_, all(gain));
    return hn::GetLane(pick(of_grid(importing) <= of_grid(exporting), importing, exporting)) > 0;
  }

  // Writes the gains at which the cost may have a corner, idling first, each brought into range.
  HWY_INLINE void list_corners(double low, double high, SlotRow& gain_kw) const {
    const Equipment& one = gear_.one;
    const std::array<double, kCorners> gains{0,
                                             low,
                                             high,
                                             solar_kw_ * one.charging.value,
                                             one.gain_kw(load_kw_, solar_kw_, 0),
                                             one.gain_kw(load_kw_, 0, 0),
                                             one.gain_kw(load_kw_, solar_kw_, min_grid_kw_),
                                             one.gain_kw(load_kw_, 0, max_grid_kw_)};
    for (int index = 0; index < kCorners; ++index) gain_kw[index] = within(gains[index], low, high);
  }

  // No marginal cost of gain is larger than this.
  HWY_INLINE double steepness() const {
    const double reach = greater(std::abs(min_grid_kw_), std::abs(max_grid_kw_));
    const double price = greater(std::abs(buy_), std::abs(sell_)) + 2 * half_penalty_ * reach;
    return price * gear_.one.slope_from_grid() + wear_;
  }

  double min_gain_kw;
  double max_gain_kw;

 private:
  HWY_INLINE Real nearest(double wish, Real gain) const {
    const Real grid = clamp(all(wish), gear_.grid_kw(all(load_kw_), all(solar_kw_), gain),
                            gear_.grid_kw(all(load_kw_), zero(), gain));
    return clamp(grid, all(min_grid_kw_), all(max_grid_kw_));
  }
  HWY_INLINE Real of_grid(Real grid) const {
    return grid * (pick(grid > zero(), all(buy_), all(sell_)) + all(half_penalty_) * grid);
  }

  const Gear gear_;
  double load_kw_;
  double solar_kw_;
  double min_grid_kw_;
  double max_grid_kw_;
  double wear_;
  double half_penalty_;
  double buy_;
  double sell_;
  double import_wish_kw_;
  double export_wish_kw_;
};

HWY_INLINE double* cost_to_go(ModeSearch& search, int slot) {
  return &search.costs_to_go[slot * (kLevels + 2 * kMargin) + kMargin];
}

// Prices the corners, and after them `moves` gains that start at `first_kw`, a level apart.
HWY_INLINE void price_moves(ModeSearch& search, const TrueSlot& slot, double first_kw, int moves) {
  for (Block at(kCorners, kCorners + moves); at.any(); at.next()) {
    const Real gain = all(first_kw) + hn::Iota(Tag(), at.slot() - kCorners) * all(search.spacing);
    at.put(search.move_kw, gain);
    at.put(search.move_cost, slot.cost(gain));
  }
  for (Block at(0, kCorners); at.any(); at.next()) {
    at.put(search.move_cost, slot.cost(at(search.move_kw)));
  }
}

// Energy outside the slot's range costs more than it could earn. A finite price, unlike an infinite
// one, does not spread inward when it is interpolated.
HWY_INLINE void penalise_outside(ModeSearch& search, int slot, double steepness) {
  double* const costs = cost_to_go(search, slot);
  const Real per_level = all(steepness * search.spacing);
  const Real lowest = all((search.path.lowest[slot] - search.bottom) / search.spacing);
  const Real highest = all((search.path.highest[slot] - search.bottom) / search.spacing);
  for (Block at(0, kLevels); at.any(); at.next()) {
    const Real level = hn::Iota(Tag(), at.slot());
    const Real outside = hn::Max(hn::Max(lowest - level, level - highest), zero());
    at.put(costs, at(costs) + per_level * outside);
  }
  const Real first = all(costs[0]);
  const Real last = all(costs[kLevels - 1]);
  for (Block at(0, kMargin); at.any(); at.next()) {
    const Real index = hn::Iota(Tag(), at.slot());
    at.put(costs - kMargin, first + all(2) * per_level * (all(kMargin) - index));
    at.put(costs + kLevels, last + all(2) * per_level * (index + all(1)));
  }
}

// For a tile of levels, the least over moves of the move's cost and the cost to go after it.
class BestMoves {
 public:
  HWY_INLINE BestMoves() {
    for (Real& best : best_) best = all(kNoLimit);
  }
  HWY_INLINE void try_whole(double cost, const double* reached) {
    for (int index = 0; index < kTile; ++index) {
      best_[index] = hn::Min(best_[index], all(cost) + load(reached, index));
    }
  }
  HWY_INLINE void try_between(double cost, const double* reached, double part) {
    for (int index = 0; index < kTile; ++index) {
      const Real low = hn::MulAdd(all(1 - part), load(reached, index), all(cost));
      best_[index] = hn::Min(best_[index], hn::MulAdd(all(part), load(reached + 1, index), low));
    }
  }
  HWY_INLINE void write(double* costs) const {
    for (int index = 0; index < kTile; ++index) {
      hn::StoreU(best_[index], Tag(), costs + index * kStride);
    }
  }

 private:
  HWY_INLINE static Real load(const double* costs, int index) {
    return hn::LoadU(Tag(), costs + index * kStride);
  }

  Real best_[kTile];
};

HWY_INLINE void step_back(ModeSearch& search, const TrueSlot& slot, const double* later,
                          double* earlier) {
  const double per_level = 1 / search.spacing;
  const double lowest = std::ceil(within(slot.min_gain_kw * per_level, -kLevels, kLevels));
  const double highest = std::floor(within(slot.max_gain_kw * per_level, -kLevels, kLevels));
  const int first = static_cast<int>(lowest);
  const int moves = static_cast<int>(highest) - first + 1;
  slot.list_corners(slot.min_gain_kw, slot.max_gain_kw, search.move_kw);
  price_moves(search, slot, first * search.spacing, moves);
  for (int level = 0; level < kLevels; level += kTile * kStride) {
    BestMoves best;
    for (int move = 0; move < moves; ++move) {
      best.try_whole(search.move_cost[kCorners + move], later + level + first + move);
    }
    // Corner 0 is a whole move or an end of the range, and so are many of the later ones.
    for (int corner = 1; corner < kCorners; ++corner) {
      const double gain = search.move_kw[corner];
      if (gain == 0 || (corner > 2 && (gain == slot.min_gain_kw || gain == slot.max_gain_kw)))
        continue;
      const double place = within(gain * per_level, -kLevels, kLevels);
      const double whole = std::floor(place);
      best.try_between(search.move_cost[corner], later + level + static_cast<int>(whole),
                       place - whole);
    }
    best.write(earlier + level);
  }
}

HWY_INLINE double best_gain(ModeSearch& search, const TrueSlot& slot, int index, double stored) {
  const double low = within(search.path.lowest[index] - stored, slot.min_gain_kw, slot.max_gain_kw);
  const double high = within(search.path.highest[index] - stored, low, slot.max_gain_kw);
  const double per_level = 1 / search.spacing;
  const double height = stored - search.bottom;
  const double* const costs = cost_to_go(search, index);
  const int first = std::max(static_cast<int>(std::ceil((height + low) * per_level)), 0);
  const int last = std::min(static_cast<int>((height + high) * per_level), kLevels - 1);
  slot.list_corners(low, high, search.move_kw);
  price_moves(search, slot, first * search.spacing - height, last - first + 1);

  Real cheapest = all(kNoLimit);
  Real gain = all(kNoLimit);
  for (Block at(kCorners, kCorners + last - first + 1); at.any(); at.next()) {
    const Real total =
        at(search.move_cost) + hn::LoadU(Tag(), costs + first + at.slot() - kCorners);
    const Mask better = hn::And(at.inside(), total < cheapest);
    cheapest = pick(better, total, cheapest);
    gain = pick(better, at(search.move_kw), gain);
  }
  double best = least(cheapest);
  double chosen = least(pick(cheapest == all(best), gain, all(kNoLimit)));
  for (int corner = kCorners - 1; corner >= 0; --corner) {  // Idling, last, wins a tie.
    const double place = within((height + search.move_kw[corner]) * per_level, 0, kLevels - 1);
    const int level = static_cast<int>(place);
    const double total = search.move_cost[corner] + costs[level] +
                         (place - level) * (costs[level + 1] - costs[level]);
    chosen = total <= best ? search.move_kw[corner] : chosen;
    best = lesser(total, best);
  }
  return within(chosen, low, high);
}

}  // namespace

void search_modes(ModeSearch& search, const HomeDay& day, const StepCost& cost, SlotMode* modes) {
  if (search.spacing > 0) {
    double steepness = 0;
    for (int slot = 0; slot < day.slots; ++slot) {
      steepness = greater(steepness, TrueSlot(search, day, cost, slot).steepness());
    }
    std::fill_n(cost_to_go(search, day.slots - 1), kLevels, 0.0);
    for (int slot = day.slots - 1; slot >= 0; --slot) {
      penalise_outside(search, slot, steepness);
      if (slot == 0) break;
      step_back(search, TrueSlot(search, day, cost, slot), cost_to_go(search, slot),
                cost_to_go(search, slot - 1));
    }
  }
  double stored = day.start;
  for (int index = 0; index < day.slots; ++index) {
    const TrueSlot slot(search, day, cost, index);
    const double gain = search.spacing > 0 ? best_gain(search, slot, index, stored) : 0;
    modes[index] = slot_mode(gain > 0, slot.imports(gain));
    stored += gain;
  }
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

ModeSearch::ModeSearch(int slots)
    : path(slots),
      costs_to_go(slots * (kLevels + 2 * kMargin)),
      move_kw(kCorners + 2 * kLevels + 1),
      move_cost(kCorners + 2 * kLevels + 1) {}

void ModeSearch::choose(const HomeDay& day, const StepCost& cost, SlotMode* modes) {
  // The levels span the energies that the battery can reach.
  path.allow_any(day);
  path.narrow(day.slots);
  double least = day.start;
  double most = day.start;
  double top = day.start;
  bottom = day.start;
  for (int slot = 0; slot < day.slots; ++slot) {
    least = greater(least + path.min_gain_kw[slot], path.lowest[slot]);
    most = lesser(most + path.max_gain_kw[slot], path.highest[slot]);
    bottom = lesser(bottom, least);
    top = greater(top, most);
  }
  spacing = top - bottom > day.tolerance_kw() ? (top - bottom) / (kLevels - 1) : 0;
  SUNFLOCK_DISPATCH(search_modes)(*this, day, cost, modes);
}

}  // namespace sunflock::internal
#endif
