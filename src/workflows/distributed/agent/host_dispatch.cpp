#include "workflows/distributed/agent/host_dispatch.hpp"

#include <algorithm>

#include "workflows/dispatch/feeder_limits.hpp"
#include "workflows/dispatch/given_forecasts.hpp"
#include "workflows/distributed/wire/codec.hpp"

namespace sunflock::internal {
namespace {

LiveHost on_terms(LiveHost host, const wire::OpenDispatch& terms) {
  host.live.histories.price_factor = terms.price_factor;
  if (terms.three_phase) return host;
  for (Home& home : host.live.problem.homes.list) home.site.phases = Phases::abc;
  return host;
}

void check_chances(std::span<const PriceStates> list) {
  const auto are_chances = [](const ByState& chances) {
    return std::ranges::all_of(chances, [](float each) { return each > -0.01 && each < 1.01; });
  };
  for (const PriceStates& states : list) {
    if (!are_chances(states.chance) || !std::ranges::all_of(states.next, are_chances))
      throw wire::Refusal("a chance is not from 0 to 1");
  }
}

void check_prices(const PriceOutlook& prices, int slots) {
  if (count(prices.slots) != slots || count(prices.bands) != slots)
    throw wire::Refusal("it needs states and bands for each slot");
  check_chances(prices.slots);
  for (const PriceBands& bands : prices.bands) {
    const int size = count(bands.from_price_per_kwh);
    if (size != kPriceStates * count(bands.blocks) || size > kMostBands || bands.likely >= size)
      throw wire::Refusal("a slot needs 1 to 4 blocks of 16 bands, with the likely one among them");
    check_chances(bands.blocks);
  }
}

}  // namespace

HostDispatch::HostDispatch(LiveHost host, const wire::OpenDispatch& terms)
    : host_(on_terms(std::move(host), terms)),
      terms_(terms),
      stretch_(host_.live.problem.horizon),
      own_(with_given_forecasts(host_.live.histories)),
      homes_(host_.live, stretch_, own_),
      sums_{count(host_.live.problem.homes.list)} {
  if (terms.shares_feeder) {
    wishes_ = homes_.wishes();
    sums_.sums = sum_wishes(host_.live.problem.homes, wishes_, homes_.peak_kvar());
  }
  homes_.begin(stretch_.moment(terms.now, terms.slots), host_.state.stored_kwh);
}

std::size_t HostDispatch::largest_request() const {
  return wire::largest_dispatch_body(count(sums_.sums.sites), terms_.slots);
}

void HostDispatch::check(const wire::Outlook& outlook) const {
  if (outlook.prices.slots.empty()) {
    if (prices_.slots.empty()) throw wire::Refusal("the first outlook must be whole");
    wire::check_shape(outlook.price_per_kwh, terms_.slots, kPriceStates, "price_per_kwh");
    return;
  }
  check_prices(outlook.prices, terms_.slots);
  if (!terms_.shares_feeder) return;
  for (const Matrix& allowance_kw : outlook.allowance_kw) {
    wire::check_shape(allowance_kw, count(sums_.sums.sites), terms_.slots, "an allowance");
    if (std::ranges::min(allowance_kw.values()) < 0)
      throw wire::Refusal("an allowance is negative");
  }
}

void HostDispatch::take(wire::Outlook outlook) {
  check(outlook);
  if (outlook.prices.slots.empty()) {
    for (int slot = 0; slot < terms_.slots; ++slot)
      std::ranges::copy(outlook.price_per_kwh.row(slot), prices_.slots[slot].price_per_kwh.begin());
    return;
  }
  prices_ = std::move(outlook.prices);
  if (!terms_.shares_feeder) return;
  homes_.limit_to(
      limit_wishes(host_.live.problem.homes, wishes_, sums_.sums.sites, outlook.allowance_kw));
}

Dispatch HostDispatch::control() {
  homes_.control(prices_);
  Dispatch dispatch = dispatch_of_homes(host_.live, terms_.now, host_.state, homes_.orders());
  for (const PriceBands& bands : prices_.bands) {
    dispatch.price_per_kwh.push_back(
        bands.blocks[bands.likely / kPriceStates].price_per_kwh[bands.likely % kPriceStates]);
  }
  return dispatch;
}

}  // namespace sunflock::internal
