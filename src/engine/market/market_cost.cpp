#include "engine/market/market_cost.hpp"

#include <algorithm>
#include <functional>

#include "engine/market/worst_prices.hpp"
#include "engine/numerics/dot.hpp"

namespace sunflock::internal {

double market_cost(const Market& market, std::span<const double> port_kw, double slot_hours) {
  return slot_hours * dot(WorstPrices(market).against(port_kw), port_kw);
}

std::vector<double> daily_costs(const Market& market, std::span<const double> port_kw,
                                double slot_hours) {
  std::vector<double> costs(market.prices_per_kwh.rows());
  for (int day = 0; day < count(costs); ++day) {
    costs[day] = slot_hours * dot(market.prices_per_kwh.row(day), port_kw);
  }
  return costs;
}

double expected_market_cost(const Market& market, std::span<const double> port_kw,
                            double slot_hours) {
  return slot_hours * dot(mean_prices(market), port_kw);
}

double conditional_value_at_risk(std::vector<double> costs, double tail) {
  std::sort(costs.begin(), costs.end(), std::greater<>());
  const double tail_count = tail * count(costs);
  double sum = 0;
  for (int rank = 0; rank < count(costs) && rank < tail_count; ++rank) {
    sum += std::min(tail_count - rank, 1.0) * costs[rank];
  }
  return sum / tail_count;
}

Series mean_prices(const Market& market) {
  const Matrix& prices = market.prices_per_kwh;
  Series mean(prices.columns());
  for (int day = 0; day < prices.rows(); ++day) add_scaled(mean, 1, prices.row(day));
  for (double& price : mean) price /= prices.rows();
  return mean;
}

}  // namespace sunflock::internal
