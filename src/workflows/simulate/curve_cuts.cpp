#include "workflows/simulate/curve_cuts.hpp"

#include "engine/home/meter.hpp"

namespace sunflock::internal {
namespace {

std::vector<Site> sites_of(const Homes& homes) {
  std::vector<Site> sites(homes.list.size());
  std::ranges::transform(homes.list, sites.begin(), &Home::site);
  return sites;
}

}  // namespace

CurveCuts::CurveCuts(const Case& day, const Truth& truth)
    : day_(day),
      truth_(truth),
      cuts_(day.grid, sites_of(day.homes)),
      grid_kw_(count(day.homes.list), day.horizon.slots),
      reactive_kvar_(grid_kw_),
      output_kw_(count(day.grid.inverters), day.horizon.slots),
      voltage_pu_(output_kw_) {}

std::vector<CurveCuts::Cut> CurveCuts::at(int step, const Matrix& grid_kw) {
  const int slot = step / truth_.steps_per_slot();
  const Matrix& load_kw = truth_.load_kw();
  bool may_cut = false;
  for (int index = 0; const SmartInverter& inverter : day_.grid.inverters) {
    const double kw = load_kw(inverter.home, step) - grid_kw(inverter.home, step);
    output_kw_(index++, slot) = kw;
    may_cut = may_cut || kw > sure_output_kw(day_.grid, inverter, {});
  }
  if (!may_cut) return {};

  for (int home = 0; home < grid_kw.rows(); ++home) {
    grid_kw_(home, slot) = grid_kw(home, step);
    reactive_kvar_(home, slot) = kvar_per_load_kw(day_.homes.list[home]) * load_kw(home, step);
  }
  cuts_.cut_back({slot, 1}, output_kw_, reactive_kvar_, grid_kw_, voltage_pu_);
  std::vector<Cut> cuts;
  for (const SmartInverter& inverter : day_.grid.inverters) {
    const double kw = grid_kw_(inverter.home, slot);
    if (kw > grid_kw(inverter.home, step)) cuts.push_back({inverter.home, -kw});
  }
  return cuts;
}

}  // namespace sunflock::internal
