#pragma once

#include <cmath>

namespace sunflock::internal {

// Prices as asinh((price - centre) / width): linear among ordinary prices and logarithmic beyond,
// so that a spike does not drown them, and defined below zero.
struct PriceScale {
  double centre_per_kwh = 0;
  double width_per_kwh = 1;

  double score(double price_per_kwh) const {
    return std::asinh((price_per_kwh - centre_per_kwh) / width_per_kwh);
  }
  double price(double score) const { return centre_per_kwh + width_per_kwh * std::sinh(score); }
};

}  // namespace sunflock::internal
