#include "workflows/simulate/plant.hpp"

#include <algorithm>

namespace sunflock::internal {

Plant::Plant(const Home& home, Inverter inverter)
    : battery_(home.battery),
      inverter_kw_(home.inverter_kw),
      efficiency_(home.inverter_efficiency),
      drawn_per_charged_(inverter == Inverter::two_way ? 1 / efficiency_ : efficiency_) {}

PlantStep Plant::follow(const Control& control, const Conditions& now, double stored_kwh) const {
  const double export_limit_kw = std::min(control.export_limit_kw, now.export_limit_kw);
  const double lowest_kw = std::max(-export_limit_kw, now.load_kw - inverter_kw_);
  const double highest_kw =
      std::min({control.import_limit_kw, now.import_limit_kw, now.load_kw + inverter_kw_});
  const double wanted_pv_kw = control.is_solar_off ? 0 : now.sun_kw;

  double kw = std::clamp(battery_kw(now.load_kw, wanted_pv_kw, 0), control.min_battery_kw,
                         control.max_battery_kw);
  const double absorbing_kw = battery_kw(now.load_kw, wanted_pv_kw, lowest_kw);
  kw = std::max(kw, export_limit_kw > 0 ? absorbing_kw : std::min(absorbing_kw, 0.0));
  kw = std::min(kw, battery_kw(now.load_kw, now.sun_kw, highest_kw));

  const double room_kwh = std::max(battery_.capacity_kwh - stored_kwh, 0.0);
  const double spare_kwh = std::max(stored_kwh - std::max(battery_.min_kwh, now.reserve_kwh), 0.0);
  kw = std::clamp(
      kw, -std::min(battery_.discharge_kw, spare_kwh * battery_.discharge_efficiency / now.hours),
      std::min(battery_.charge_kw, room_kwh / (battery_.charge_efficiency * now.hours)));

  // The panels give what keeps the meter within its limits, as far as the sun allows.
  const auto pv_for = [&](double grid) { return kw - battery_kw(now.load_kw, 0, grid); };
  const double pv_kw = std::clamp(
      std::min(std::max(wanted_pv_kw, pv_for(highest_kw)), pv_for(lowest_kw)), 0.0, now.sun_kw);
  const double meter_kw = grid_kw(now.load_kw, pv_kw, kw);
  const double gain_kw =
      kw > 0 ? kw * battery_.charge_efficiency : kw / battery_.discharge_efficiency;
  const double per_hour = meter_kw * (meter_kw > 0 ? now.buy_per_kwh : now.sell_per_kwh) +
                          battery_.wear_per_kwh * std::max(-kw, 0.0);
  return {meter_kw, pv_kw, kw, stored_kwh + now.hours * gain_kw, now.hours * per_hour};
}

const Control& control_at(const HomeControls& controls, int slot, double price_per_kwh) {
  auto found = std::ranges::lower_bound(controls, slot, {}, &Control::slot);
  while (found + 1 != controls.end() && found[1].slot == slot &&
         found[1].from_price_per_kwh <= price_per_kwh)
    ++found;
  return *found;
}

}  // namespace sunflock::internal
