#include "engine/control/worth.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/control/slot_cost.hpp"
#include "engine/numerics/simd_targets.hpp"
#include "model/matrix.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/control/worth.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kPriceStates> kStates;
constexpr int kWidth = static_cast<int>(hn::MaxLanes(kStates));
using Floats = hn::Vec<decltype(kStates)>;
constexpr float kEndless = 1e30F;            // Finite, so that none of it is zero.
constexpr double kWeatherHalfLifeHours = 6;  // A dull morning makes a dull afternoon likely.
constexpr double kDiscountPerHour = 5e-4;    // Of two equal uses of a kWh, the sooner is the surer.

HWY_INLINE Floats each(double value) { return hn::Set(kStates, static_cast<float>(value)); }
HWY_INLINE Floats load(const ByState& values, int lane) { return hn::Load(kStates, &values[lane]); }
HWY_INLINE void store(Floats values, ByState& place, int lane) {
  hn::Store(values, kStates, &place[lane]);
}

HWY_INLINE void expect_levels(const PriceStates& prices, const ByState* next, ByState* result) {
  constexpr int kTogether = 8;  // Independent sums, to hide the latency of each.
  static_assert(kLevels % kTogether == 0);
  for (int lane = 0; lane < kPriceStates; lane += kWidth) {
    for (int level = 0; level < kLevels; level += kTogether) {
      std::array<Floats, kTogether> sums;
      sums.fill(each(0));
      for (int to = 0; to < kPriceStates; ++to) {
        const Floats chance = load(prices.next[to], lane);
        for (int part = 0; part < kTogether; ++part)
          sums[part] = hn::MulAdd(chance, hn::Set(kStates, next[level + part][to]), sums[part]);
      }
      for (int part = 0; part < kTogether; ++part) store(sums[part], result[level + part], lane);
    }
  }
}

// slopes[k] is that of the cost's lower hull before corner k.
HWY_INLINE void find_slopes(const CostCorners& corners, Floats buy, Floats sell, Floats* slopes) {
  const auto bill = [&](double grid_kw)
                        HWY_ATTR { return each(grid_kw) * (grid_kw > 0 ? buy : sell); };
  std::array<Floats, kMostCorners> costs;
  for (int corner = 0; corner < corners.size; ++corner) {
    const CostCorner& at = corners.list[corner];
    const Floats at_ends = hn::Min(bill(at.min_grid_kw), bill(at.max_grid_kw));
    const bool can_be_zero = at.min_grid_kw < 0 && at.max_grid_kw > 0;
    costs[corner] = each(at.own_cost) + (can_be_zero ? hn::Min(at_ends, each(0)) : at_ends);
    slopes[corner] = each(-kEndless);
  }
  slopes[corners.size] = each(kEndless);
  for (int from = 0; from < corners.size; ++from) {
    Floats least = each(kEndless);
    for (int to = corners.size - 1; to > from; --to) {
      const double width_kw = corners.list[to].gain_kw - corners.list[from].gain_kw;
      least = hn::Min(least, (costs[to] - costs[from]) * each(1 / width_kw));
      slopes[to] = hn::Max(slopes[to], least);
    }
  }
}

// `end` has kLevels + 1 further levels on either side.
HWY_INLINE void step_back(const CostCorners& corners, const SlotOutlook& slot,
                          const PriceStates& prices, double levels_per_kw, const ByState* end,
                          Worth& start) {
  for (int lane = 0; lane < kPriceStates; lane += kWidth) {
    const auto at_meter = [&](const MeterPrice& price) HWY_ATTR {
      return hn::MulAdd(load(prices.price_per_kwh, lane), each(price.wholesale_share),
                        each(price.fixed_per_kwh));
    };
    std::array<Floats, kMostCorners + 1> slopes;
    find_slopes(corners, at_meter(slot.buy), at_meter(slot.sell), slopes.data());
    Floats offset = each(0);
    for (int corner = 1; corner < corners.size; ++corner) offset = offset - slopes[corner];
    for (ByState& level : start) store(offset, level, lane);

    for (int corner = 0; corner < corners.size; ++corner) {
      const double shift = within(corners.list[corner].gain_kw * levels_per_kw, -kLevels, kLevels);
      const double whole = std::floor(shift);
      const ByState* shifted = end + static_cast<int>(whole);
      const Floats upper_share = each(shift - whole);
      const Floats lower_share = each(1 - (shift - whole));
      const Floats low = slopes[corner];
      const Floats high = slopes[corner + 1];
      Floats lower = hn::Clamp(load(shifted[0], lane), low, high);
      for (int level = 0; level < kLevels; ++level) {
        const Floats upper = hn::Clamp(load(shifted[level + 1], lane), low, high);
        const Floats sum = hn::MulAdd(lower, lower_share, load(start[level], lane));
        store(hn::MulAdd(upper, upper_share, sum), start[level], lane);
        lower = upper;
      }
    }
  }
}

// Sets `mean`, and leaves in each scenario what follows it: itself again, or else any of them.
HWY_INLINE void mix_scenarios(std::span<Worth> scenarios, double persistence, double discount,
                              Worth& mean) {
  for (int level = 0; level < kLevels; ++level) {
    for (int lane = 0; lane < kPriceStates; lane += kWidth) {
      Floats sum = each(0);
      for (const Worth& worth : scenarios) sum = sum + load(worth[level], lane);
      sum = sum * each(discount / count(scenarios));
      store(sum, mean[level], lane);
      for (Worth& worth : scenarios) {
        store(hn::MulAdd(load(worth[level], lane), each(discount * persistence),
                         sum * each(1 - persistence)),
              worth[level], lane);
      }
    }
  }
}

// Energy below a reserve is worth the penalty too.
HWY_INLINE void add_reserve(double reserve_levels, double penalty_per_kwh, ByState* worth) {
  for (int level = 0; level < reserve_levels && level < kLevels; ++level) {
    const Floats more = each(penalty_per_kwh * lesser(reserve_levels - level, 1));
    for (int lane = 0; lane < kPriceStates; lane += kWidth)
      store(load(worth[level], lane) + more, worth[level], lane);
  }
}

void sweep_back(const HomeOutlook& home, std::span<const PriceStates> prices,
                double penalty_per_kwh, const Worth& final_worth, std::span<Worth> worths) {
  const double levels_per_kwh = kLevels / (home.capacity_kwh - home.min_kwh);
  const double persistence = std::exp2(-home.slot_hours / kWeatherHalfLifeHours);
  const double discount = 1 - kDiscountPerHour * home.slot_hours;
  std::array<ByState, 3 * kLevels + 2> padded;
  for (int level = 0; level <= kLevels; ++level) {
    padded[level].fill(kEndless);
    padded[2 * kLevels + 1 + level].fill(-kEndless);
  }
  ByState* end = &padded[kLevels + 1];
  std::array<Worth, kScenarios> space;
  space.fill(final_worth);
  const bool is_sure = std::ranges::all_of(home.slots, &SlotOutlook::is_sure);
  const std::span<Worth> scenarios = std::span(space).first(is_sure ? 1 : kScenarios);
  Worth unwanted;
  for (int slot = count(home.slots) - 1;; --slot) {
    mix_scenarios(scenarios, persistence, discount, slot < count(worths) ? worths[slot] : unwanted);
    if (slot == 0) return;
    const SlotOutlook& outlook = home.slots[slot];
    for (int scenario = 0; scenario < count(scenarios); ++scenario) {
      expect_levels(prices[slot], scenarios[scenario].data(), end);
      add_reserve((outlook.reserve_kwh - home.min_kwh) * levels_per_kwh, penalty_per_kwh, end);
      step_back(cost_corners(home, outlook, scenario, penalty_per_kwh), outlook, prices[slot],
                levels_per_kwh * home.slot_hours, end, scenarios[scenario]);
    }
  }
}

void expect_all_levels(const PriceStates& prices, const Worth& next, Worth& result) {
  expect_levels(prices, next.data(), result.data());
}

// Between the middles of two levels, the worth is taken as a straight line.
void count_levels(const Worth& worth, const ByState& threshold_per_kwh, ByState& result) {
  for (int lane = 0; lane < kPriceStates; lane += kWidth) {
    const Floats threshold = load(threshold_per_kwh, lane);
    Floats levels = each(0);
    Floats above = each(kEndless);
    Floats below = each(-kEndless);
    for (const ByState& level : worth) {
      const Floats value = load(level, lane);
      const auto is_above = value > threshold;
      levels = levels + hn::IfThenElseZero(is_above, each(1));
      above = hn::IfThenElse(is_above, value, above);
      below = hn::IfThenElse(is_above, below, hn::Max(below, value));
    }
    const auto is_inside = hn::And(levels > each(0), levels < each(kLevels));
    const Floats part = (above - threshold) / (above - below) - each(0.5);
    store(levels + hn::IfThenElseZero(is_inside, part), result, lane);
  }
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {
namespace {

// What the meter's energy is worth over the horizon, at ordinary prices.
struct UsualPrices {
  double buy_per_kwh = 0;
  double sell_per_kwh = 0;
  double largest_per_kwh = 1e-3;
};

UsualPrices usual_prices(const HomeOutlook& home, std::span<const PriceStates> prices) {
  UsualPrices usual;
  for (int slot = 0; slot < count(prices); ++slot) {
    const SlotOutlook& outlook = home.slots[slot];
    const double median = prices[slot].price_per_kwh[kMedianState];
    const double buy = outlook.buy.at(median);
    const double sell = outlook.export_limit_kw > 0 ? outlook.sell.at(median) : 0;
    usual.buy_per_kwh += std::max(buy, 0.0) / count(prices);
    usual.sell_per_kwh += std::max(sell, 0.0) / count(prices);
    usual.largest_per_kwh = std::max({usual.largest_per_kwh, std::abs(buy), std::abs(sell)});
  }
  return usual;
}

// After the horizon, the first kWh will spare an import, and the last can only be exported.
Worth final_worth(const HomeOutlook& home, const UsualPrices& usual) {
  const Equipment& gear = home.equipment;
  const double first = std::max(usual.buy_per_kwh, usual.sell_per_kwh);
  Worth worth;
  for (int level = 0; level < kLevels; ++level) {
    const double price = std::lerp(first, usual.sell_per_kwh, (level + 0.5) / kLevels);
    const double net =
        price * gear.slope_discharging() - home.wear_per_kwh * gear.discharging.value;
    worth[level].fill(static_cast<float>(std::max(net, 0.0)));
  }
  return worth;
}

}  // namespace

void find_worths(const HomeOutlook& home, std::span<const PriceStates> prices,
                 std::span<Worth> worths) {
  constexpr double kPenaltyTimes = 10;  // The dearest ordinary price, for breaking a limit.
  const UsualPrices usual = usual_prices(home, prices);
  SUNFLOCK_DISPATCH(sweep_back)
  (home, prices, kPenaltyTimes * usual.largest_per_kwh, final_worth(home, usual), worths);
}

void expect_worth(const PriceStates& prices, const Worth& next, Worth& result) {
  SUNFLOCK_DISPATCH(expect_all_levels)(prices, next, result);
}

ByState levels_worth_more(const Worth& worth, const ByState& threshold_per_kwh) {
  ByState levels;
  SUNFLOCK_DISPATCH(count_levels)(worth, threshold_per_kwh, levels);
  return levels;
}

}  // namespace sunflock::internal
#endif
