#include "workflows/dispatch/market_side.hpp"

#include <algorithm>

#include "engine/market/market_cost.hpp"
#include "engine/market/worst_prices.hpp"

namespace sunflock::internal {
namespace {

constexpr int kRiskRounds = 4;

}  // namespace

MarketSide::MarketSide(const LiveCase& live, const Stretch& stretch, const OwnForecasts& own)
    : live_(live),
      stretch_(stretch),
      own_(own),
      readings_({&live.histories.price, 1}, stretch,
                std::max(kPriceHistoryDays, weighs_risk() ? live.histories.history_days : 0),
                live.histories.price_factor) {}

bool MarketSide::weighs_risk() const {
  return live_.problem.market.risk_weight > 0 || live_.problem.market.radius_per_kwh > 0;
}

PriceForecast MarketSide::forecast(const Moment& moment, int banded_slots,
                                   const FleetPosition& position) {
  const Histories& histories = live_.histories;
  readings_.catch_up(0, moment.prices_until);
  const PastValues past = readings_.before(0, moment.first_slot);
  if (!model_) {
    model_.emplace(stretch_.clock(), past,
                   PriceLimits{histories.floor_per_kwh, histories.cap_per_kwh});
  }
  Matrix own(1, moment.slots, kMissing);
  if (own_.price_per_kwh) own_.price_per_kwh({stretch_, moment, readings_}, own);
  PriceForecast result =
      model_->forecast(past, stretch_.clock_slots(moment),
                       {own.row(0), live_.dispatch.price_spread.value_or(own_.price_spread)},
                       weighs_risk() ? moment.slots : banded_slots);
  if (weighs_risk()) add_risk_premium(moment, position, result.outlook);
  result.outlook.bands.resize(banded_slots);
  return result;
}

// The case's market, with the whole stretches of history that match this horizon by clock time.
Market MarketSide::recent_days(const Moment& moment) const {
  const PastValues past = readings_.before(0, moment.first_slot);
  const std::span<const int> slots = stretch_.clock_slots(moment);
  const Histories& histories = live_.histories;
  Series known;
  Series day(slots.size());
  for (int shift = 0; slots.front() + shift >= past.first_slot;
       shift -= stretch_.clock().slots_per_day) {
    std::ranges::transform(slots, day.begin(), [&](int slot) { return past.at(slot + shift); });
    if (std::ranges::any_of(day, [](double price) { return std::isnan(price); })) continue;
    known.insert(known.end(), day.begin(), day.end());
    if (count(known) / moment.slots == histories.history_days) break;
  }
  const Market& stated = live_.problem.market;
  Market market{.prices_per_kwh = Matrix(count(known) / moment.slots, moment.slots),
                .radius_per_kwh = stated.radius_per_kwh,
                .risk_weight = stated.risk_weight,
                .risk_tail = stated.risk_tail};
  if (known.empty()) return market;
  std::ranges::copy(known, market.prices_per_kwh.values().begin());
  const auto [least, most] = std::ranges::minmax(known);
  market.floor_per_kwh =
      std::isinf(histories.floor_per_kwh) ? least : std::min(histories.floor_per_kwh, least);
  market.cap_per_kwh =
      std::isinf(histories.cap_per_kwh) ? most : std::max(histories.cap_per_kwh, most);
  return market;
}

// The premium is how far the worst prices for the fleet's position lie from the mean ones. The
// position answers it, so it is averaged over a few rounds: fictitious play. The first slot has
// none, since its price is seen before anything is done.
void MarketSide::add_risk_premium(const Moment& moment, const FleetPosition& position,
                                  PriceOutlook& outlook) const {
  const Market market = recent_days(moment);
  if (market.prices_per_kwh.empty()) return;
  const Series mean = mean_prices(market);
  WorstPrices worst_prices(market);
  Series premium(mean.size());
  for (int round = 1; round <= kRiskRounds; ++round) {
    const std::span<const double> worst = worst_prices.against(position(outlook));
    for (int slot = 1; slot < count(premium); ++slot) {
      const double wanted = worst[slot] / (1 + market.risk_weight) - mean[slot];
      const double change = (wanted - premium[slot]) / round;
      premium[slot] += change;
      for (float& price : outlook.slots[slot].price_per_kwh) price += change;
    }
  }
}

}  // namespace sunflock::internal
