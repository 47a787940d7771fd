// What one more stored kWh is worth to a home, by stochastic dynamic programming over the stored
// energy e, the price's state and the scenario of load and sun.
//
// Let v(e) be the expected worth at a slot's end. It falls as e rises, and is infinite below an
// empty battery and minus infinite above a full one. The slot's cost is convex in the battery's
// gain, with corners g_0 < ... < g_K and the slope s_k before g_k. The best gain equates the slope
// to the worth, so that the worth at the slot's start is
//
//     w(e) = sum_k clamp(v(e + g_k), s_k, s_k+1) - sum_k s_k,    s_0 = -inf, s_K+1 = inf.
//
// That needs no search, and it is linear in shifted copies of v, so its mean over each level of
// stored energy is exact. A cost that is not convex is replaced by its lower hull.
#pragma once

#include <array>
#include <span>

#include "engine/control/home_outlook.hpp"
#include "model/price_outlook.hpp"

namespace sunflock::internal {

inline constexpr int kLevels = 24;  // Equal parts of the battery, from min_kwh to its capacity.

using Worth = std::array<ByState, kLevels>;  // Per kWh, for each level and state of the price.

// Sets each of `worths` to the worth at the start of the slot after the one of its index.
void find_worths(const HomeOutlook& home, std::span<const PriceStates> prices,
                 std::span<Worth> worths);

// The worth at a slot's end for each of its own prices, from that at the next slot's start.
void expect_worth(const PriceStates& prices, const Worth& next, Worth& result);

// For each price, how many levels are worth more than its threshold, with a part of the last.
ByState levels_worth_more(const Worth& worth, const ByState& threshold_per_kwh);

}  // namespace sunflock::internal
