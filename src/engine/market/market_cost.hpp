#pragma once

#include <span>

#include "model/risk.hpp"

namespace sunflock::internal {

// The worst mean + risk_weight * CVaR of price . energy within the radius: the optimum of
// (32)-(35).
double market_cost(const Market& market, std::span<const double> port_kw, double slot_hours);

// What the port's energy would have cost on each day of history.
std::vector<double> daily_costs(const Market& market, std::span<const double> port_kw,
                                double slot_hours);

double expected_market_cost(const Market& market, std::span<const double> port_kw,
                            double slot_hours);

// The mean of the largest `tail` of the costs, the last counted by its fraction.
double conditional_value_at_risk(std::vector<double> costs, double tail);

Series mean_prices(const Market& market);

}  // namespace sunflock::internal
