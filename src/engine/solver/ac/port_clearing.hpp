// Where a port limit binds, or a re-plan keeps to its bid, the network's price for port power
// differs from the market's, by as much as it takes to hold the port there.
#pragma once

#include <algorithm>

#include "engine/solver/port_terms.hpp"

namespace sunflock::internal {

// At a price p the port draws  free_kw - slope * p.
struct PortDemand {
  double free_kw = 0;
  double slope = 0;
};

struct PortAnswer {
  double price_per_kwh = 0;
  double port_kw = 0;
  double slope = 0;  // In the market's price: 0 where the port is held.
  bool is_at_limit = false;
};

// The port stays `margin_kw` inside its limits.
inline PortAnswer clear_port(const PortTerms& terms, int slot, PortDemand demand,
                             double market_per_kwh, double margin_kw) {
  const auto at_price = [&](double price) -> PortAnswer {
    return {price, demand.free_kw - demand.slope * price, demand.slope};
  };
  const auto at_power = [&](double port_kw, bool is_at_limit) -> PortAnswer {
    const double price =
        demand.slope > 0 ? (demand.free_kw - port_kw) / demand.slope : market_per_kwh;
    return {price, port_kw, 0, is_at_limit};
  };
  const double deviation = terms.deviation_per_kwh();
  PortAnswer answer = at_price(market_per_kwh + deviation);
  if (deviation > 0 && answer.port_kw < terms.bid_kw(slot)) {
    answer = at_price(market_per_kwh - deviation);
    if (answer.port_kw > terms.bid_kw(slot)) answer = at_power(terms.bid_kw(slot), false);
  }
  const double allowed_kw = std::min(std::max(answer.port_kw, terms.lowest_kw(slot) + margin_kw),
                                     terms.highest_kw(slot) - margin_kw);
  return allowed_kw == answer.port_kw ? answer : at_power(allowed_kw, true);
}

}  // namespace sunflock::internal
