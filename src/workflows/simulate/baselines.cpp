#include "workflows/simulate/baselines.hpp"

#include <cmath>

#include "engine/market/market_cost.hpp"
#include "sunflock/errors.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {

Matrix daily_plan_kw(const LiveCase& day, std::span<const double> stored_kwh) {
  Case problem = day.problem;
  problem.output.envelopes = false;
  for (int index = 0; Home & home : problem.homes.list) {
    home.battery.start_kwh = stored_kwh[index++];
    home.load_kw.resize(problem.horizon.slots);
  }
  // A tariff that follows the market is planned on the market's mean.
  const Series mean = mean_prices(problem.market);
  const auto pass_on = [&](const Series& share, Series& tariff) {
    for (int slot = 0; slot < count(share); ++slot)
      tariff[slot] += share[slot] * mean[slot] / day.histories.price_factor;
  };
  for (int index = 0; Tariff & tariff : problem.homes.tariffs) {
    const PassedOn& passed_on = day.histories.tariffs[index++];
    pass_on(passed_on.import_share, tariff.import_per_kwh);
    pass_on(passed_on.export_share, tariff.export_per_kwh);
  }

  const Plan plan = plan_case(problem, {.settle = false});
  if (!plan.summary.has_plan) throw Error(plan.summary.cause);
  constexpr double kZeroKw = 1e-3;
  const Schedules& planned = plan.schedules;
  Matrix battery_kw = planned.charge_kw;
  for (int index = 0; double& kw : battery_kw.values()) {
    kw -= planned.discharge_kw.values()[index];
    if (std::abs(planned.grid_kw.values()[index++]) < kZeroKw) kw = kMissing;
  }
  return battery_kw;
}

}  // namespace sunflock::internal
