// The wholesale prices ahead as a Markov chain. It is all that a home is told of the market.
#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace sunflock::internal {

// Single precision is ample for a forecast, and sixteen such numbers fill a vector register.
inline constexpr int kPriceStates = 16;
inline constexpr int kMedianState = 7;  // The first above the median.
struct alignas(64) ByState : std::array<float, kPriceStates> {};

// Sixteen prices that a slot may have, rising, and what each says of the next slot.
struct PriceStates {
  ByState price_per_kwh{};
  ByState chance{};
  std::array<ByState, kPriceStates> next{};  // next[to][from]: the chance of that next state.
};

inline constexpr int kMostBands = 4 * kPriceStates;

// Bands start at whole hundredths of the currency per MWh.
inline double on_tick(double price_per_kwh) {
  return std::nearbyint(price_per_kwh * 1e5) / 1e5 + 0;
}

// The bands of price for which a slot has controls. Each is planned at one price inside it.
struct PriceBands {
  std::vector<double> from_price_per_kwh;
  std::vector<PriceStates> blocks;  // Of sixteen bands each.
  int likely = 0;                   // The band of the forecast price.
};

struct PriceOutlook {
  std::vector<PriceStates> slots;
  std::vector<PriceBands> bands;  // For as many of the first slots as need controls.
};

}  // namespace sunflock::internal
