// Forecasts the wholesale price. On the scale of PriceScale, a slot's price is
//
//     the usual day + a level that drifts over hours + a departure that follows PriceChain.
//
// The first two are smoothed from the past. The third carries the spikes.
#pragma once

#include <span>

#include "engine/forecast/price_chain.hpp"
#include "engine/forecast/price_scale.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

inline constexpr int kPriceHistoryDays = 120;

struct PriceLimits {
  double floor_per_kwh = -kNoLimit;
  double cap_per_kwh = kNoLimit;
};

// A forecast of the user's, which takes the place of the usual day and the level.
struct OwnPrices {
  std::span<const double> per_kwh;  // Empty, or NaN where it says nothing.
  double spread = 1;                // The share of the chain's departures that is left around it.
};

struct PriceForecast {
  Series median_per_kwh;
  PriceOutlook outlook;
};

class PriceModel {
 public:
  // Learns from the days before today.
  PriceModel(const DayClock& clock, const PastValues& past, PriceLimits limits);

  // The first `banded_slots` also get bands of price.
  PriceForecast forecast(const PastValues& past, std::span<const int> slots, OwnPrices own,
                         int banded_slots) const;

 private:
  // How one slot's states become prices.
  struct SlotCentre {
    double score = 0;
    double spread = 1;
  };

  // What the prices so far say of the next ones.
  struct Latest {
    double level = 0;
    double departure = kMissing;  // The last that is known,
    int slots_ago = 0;            // and how many slots have ended since its own.
  };

  double take_in(double score_above_usual, Latest& latest) const;
  ByState first_chances(const Latest& latest, int slot) const;
  void learn_usual_day(Series& scores);
  double usual(int slot) const;
  void move_level(double& level, double departure) const;
  PriceBands bands_of(const PriceStates& states, SlotCentre centre, double median_per_kwh,
                      int blocks) const;

  DayClock clock_;
  PriceLimits limits_;
  PriceScale scale_;
  double largest_per_kwh_ = 0;     // In size.
  Series usual_;                   // For each time of day.
  std::array<Series, 2> by_kind_;  // What a weekday adds to that, and what a weekend does.
  Latest at_midnight_;
  PriceChain chain_;
};

}  // namespace sunflock::internal
