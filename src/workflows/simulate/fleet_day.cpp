#include "workflows/simulate/fleet_day.hpp"

#include "workflows/simulate/limit_check.hpp"

namespace sunflock::internal {

FleetDay::FleetDay(int homes, int columns) : cost(homes, columns) {
  steps = {cost, cost, cost, cost, cost};
}

StrategyDay FleetDay::close(const Case& day, const Truth& truth, int strategy,
                            std::vector<HomeState>& homes) const {
  const double hours = static_cast<double>(truth.step_seconds()) / kHourSeconds;
  StrategyDay result{.broken = find_broken_limits(day, truth, steps.grid_kw)};
  for (int home = 0; home < count(homes); ++home) {
    double home_cost = 0;
    double discharged_kw = 0;
    double curtailed_kw = 0;
    for (int step = 0; step < truth.steps(); ++step) {
      home_cost += cost(home, step);
      discharged_kw += steps.discharge_kw(home, step);
      curtailed_kw += truth.sun_kw()(home, step) - steps.pv_kw(home, step);
    }
    result.cost += home_cost;
    result.discharged_kwh +=
        hours * discharged_kw / day.homes.list[home].battery.discharge_efficiency;
    result.curtailed_kwh += hours * curtailed_kw;
    homes[home].cost[strategy] += home_cost;
    homes[home].stored_kwh[strategy] = steps.stored_kwh.row(home).back();
  }
  return result;
}

Series fleet_means(const Matrix& by_step, int steps_per_slot) {
  Series means(by_step.columns() / steps_per_slot);
  for (int home = 0; home < by_step.rows(); ++home) {
    for (int step = 0; double& mean : means) {
      for (const int end = step + steps_per_slot; step < end; ++step) mean += by_step(home, step);
    }
  }
  for (double& mean : means) mean /= steps_per_slot;
  return means;
}

Series fleet_ends(const Matrix& by_step, int steps_per_slot) {
  Series ends(by_step.columns() / steps_per_slot);
  for (int home = 0; home < by_step.rows(); ++home) {
    for (int slot = 0; slot < count(ends); ++slot)
      ends[slot] += by_step(home, (slot + 1) * steps_per_slot - 1);
  }
  return ends;
}

}  // namespace sunflock::internal
