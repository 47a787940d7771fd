#include "workflows/planning/settlement.hpp"

#include <algorithm>

#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"

namespace sunflock::internal {

double settle(const Case& problem, Fleet& fleet, Plan& plan) {
  return settle(problem, fleet.outline(), fleet.plan_alone(), plan);
}

double settle(const Case& problem, const FleetOutline& outline, const AloneOutcome& alone,
              Plan& plan) {
  const Flow flow = power_flow(problem.grid, outline.sites, alone.grid_kw, outline.reactive_kvar);
  Settlement& result = plan.settlement.emplace();
  result.alone_breaks = broken_limits(problem.grid, flow, problem.horizon);
  result.port_alone_kw = flow.port_kw;
  if (problem.grid.position == Position::homes) result.position_alone_kw = flow.position_kw;
  for (const int slot : flow.unsolved_slots) {  // Without a power flow, the losses are left out.
    for (int site = 0; site < alone.grid_kw.rows(); ++site) {
      result.port_alone_kw[slot] += alone.grid_kw(site, slot);
      if (!result.position_alone_kw.empty())
        result.position_alone_kw[slot] += alone.grid_kw(site, slot);
    }
  }

  const double hours = problem.horizon.slot_hours();
  const Summary& summary = plan.summary;
  result.bills_alone = alone.cost;
  result.market_cost_alone = market_cost(problem.market, result.traded_alone_kw(), hours);
  result.expected_market_cost_alone =
      expected_market_cost(problem.market, result.traded_alone_kw(), hours);
  const double market_gain = result.expected_market_cost_alone - summary.expected_market_cost;
  result.gain = alone.cost - summary.bills - summary.wear_cost + market_gain;
  result.risk_reduction = result.market_cost_alone - summary.market_cost - market_gain;

  // What is shared is what the aggregator has left once it has paid the losses.
  const double shared = alone.shifted_kwh > 0
                            ? problem.output.home_share * std::max(market_gain - alone.losses, 0.0)
                            : 0;
  result.payments = alone.losses + shared;
  result.aggregator_gain = market_gain - result.payments;
  return shared > 0 ? shared / alone.shifted_kwh : 0;
}

void pay(std::span<Account> accounts, std::span<const double> shifted_kwh, double reward_per_kwh) {
  for (int home = 0; home < count(accounts); ++home) {
    accounts[home].payment = payment(accounts[home], shifted_kwh[home], reward_per_kwh);
  }
}

double payment(const Account& account, double shifted_kwh, double reward_per_kwh) {
  return account.loss() + reward_per_kwh * shifted_kwh;
}

}  // namespace sunflock::internal
