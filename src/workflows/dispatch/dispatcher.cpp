#include "workflows/dispatch/dispatcher.hpp"

#include "workflows/dispatch/feeder_limits.hpp"
#include "workflows/dispatch/given_forecasts.hpp"

namespace sunflock::internal {

Dispatcher::Dispatcher(const LiveCase& live, OwnForecasts own)
    : stretch_(live.problem.horizon),
      own_(with_given_forecasts(live.histories, std::move(own))),
      market_(live, stretch_, own_),
      homes_(live, stretch_, own_) {
  const Case& problem = live.problem;
  if (has_shared_limits(problem.grid))
    homes_.limit_to(share_feeder(problem.grid, problem.homes, homes_.wishes(), homes_.peak_kvar()));
}

void Dispatcher::turn(const Moment& moment, std::span<const double> stored_kwh,
                      int controlled_slots) {
  homes_.begin(moment, stored_kwh);
  PriceForecast prices = market_.forecast(
      moment, controlled_slots, [&](const PriceOutlook& tried) { return homes_.position(tried); });
  homes_.control(prices.outlook);
  price_forecast_per_kwh_ = std::move(prices.median_per_kwh);
}

}  // namespace sunflock::internal
