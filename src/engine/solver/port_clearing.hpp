// Where a port limit binds, or a re-plan keeps to its bid, the network's price for port power
// differs from the market's. The port's power falls as that price rises, piecewise linearly, so the
// price is one root search for each slot.
#pragma once

#include <cmath>

#include "engine/solver/port_terms.hpp"

namespace sunflock::internal {

struct PortAnswer {
  double price_per_kwh = 0;
  double port_kw = 0;
  double slope = 0;  // kW less for each unit more of price.
};

// Newton's method, kept inside the bracket that its own steps build.
template <class Respond>
PortAnswer price_for_power(const Respond& respond, PortAnswer answer, double port_kw) {
  double low = -kNoLimit;
  double high = kNoLimit;
  const double accuracy_kw = 1e-9 * std::abs(answer.port_kw - port_kw) + 1e-12 * std::abs(port_kw);
  for (int step = 0; step < 60 && std::abs(answer.port_kw - port_kw) > accuracy_kw; ++step) {
    if (answer.slope <= 0) break;
    (answer.port_kw > port_kw ? low : high) = answer.price_per_kwh;
    const double newton = answer.price_per_kwh + (answer.port_kw - port_kw) / answer.slope;
    if (newton == answer.price_per_kwh) break;
    answer = respond(low < newton && newton < high ? newton : (low + high) / 2);
  }
  answer.port_kw = port_kw;
  answer.slope = 0;  // The port now ignores the market's price.
  return answer;
}

// `respond` maps the network's price to a PortAnswer. Its last call is at the price returned.
template <class Respond>
PortAnswer clear_port(const Respond& respond, const PortTerms& terms, int slot,
                      double market_per_kwh) {
  const double deviation = terms.deviation_per_kwh();
  PortAnswer answer = respond(market_per_kwh + deviation);
  if (deviation > 0 && answer.port_kw < terms.bid_kw(slot)) {
    answer = respond(market_per_kwh - deviation);
    if (answer.port_kw > terms.bid_kw(slot)) {
      answer = price_for_power(respond, answer, terms.bid_kw(slot));
    }
  }
  if (terms.excess_kw(slot, answer.port_kw) <= 0) return answer;
  const double limit_kw = std::clamp(answer.port_kw, terms.lowest_kw(slot), terms.highest_kw(slot));
  return price_for_power(respond, respond(answer.price_per_kwh), limit_kw);
}

}  // namespace sunflock::internal
