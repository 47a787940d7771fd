// One turn of the loop after another, with the homes in this process. `dispatch` takes one turn,
// and `simulate` a day of them.
#pragma once

#include "workflows/dispatch/home_side.hpp"
#include "workflows/dispatch/market_side.hpp"

namespace sunflock::internal {

class Dispatcher {
 public:
  // The case's horizon must cover those of all the turns, and they must start on one day. The case
  // must outlive this.
  Dispatcher(const LiveCase& live, OwnForecasts own);
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;

  const Stretch& stretch() const { return stretch_; }

  // Makes the controls of the first `controlled_slots`, which do not depend on how many those are.
  // `stored_kwh` is NaN for a home whose state is not known. Turns must not go back in time.
  void turn(const Moment& moment, std::span<const double> stored_kwh, int controlled_slots);

  // Of the last turn.
  const Series& price_forecast_per_kwh() const { return price_forecast_per_kwh_; }
  const HomeOrders& orders() const { return homes_.orders(); }
  HomeOrders take_orders() { return homes_.take_orders(); }

 private:
  Stretch stretch_;
  OwnForecasts own_;
  MarketSide market_;
  HomeSide homes_;
  Series price_forecast_per_kwh_;
};

}  // namespace sunflock::internal
