// The aggregator's half of a dispatch. It sees the market, and of the homes only their sum.
#pragma once

#include <functional>

#include "engine/forecast/price_model.hpp"
#include "workflows/dispatch/forecaster.hpp"

namespace sunflock::internal {

// What the homes together would draw in each slot, on average, if they faced these prices.
using FleetPosition = std::function<Series(const PriceOutlook&)>;

class MarketSide {
 public:
  // It uses the case's market and price history. Its arguments must outlive it.
  MarketSide(const LiveCase& live, const Stretch& stretch, const OwnForecasts& own);

  // The prices that the homes should plan on, with bands for the first `banded_slots`. Under the
  // case's risk settings they carry a premium, for which the fleet is asked a few times.
  PriceForecast forecast(const Moment& moment, int banded_slots, const FleetPosition& position);

 private:
  bool weighs_risk() const;
  Market recent_days(const Moment& moment) const;
  void add_risk_premium(const Moment& moment, const FleetPosition& position,
                        PriceOutlook& outlook) const;

  const LiveCase& live_;
  const Stretch& stretch_;
  const OwnForecasts& own_;
  Readings readings_;
  std::optional<PriceModel> model_;
};

}  // namespace sunflock::internal
