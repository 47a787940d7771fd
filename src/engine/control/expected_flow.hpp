#pragma once

#include "engine/control/home_outlook.hpp"
#include "model/home_controls.hpp"

namespace sunflock::internal {

struct ExpectedFlow {
  double grid_kw = 0;
  double gain_kw = 0;
};

// What a control does over a slot, on the forecast load and this share of the forecast sun.
inline ExpectedFlow expected_flow(const HomeOutlook& home, const Control& control,
                                  double stored_kwh, double hours, double solar_share) {
  const Equipment& gear = home.equipment;
  const SlotOutlook& slot = home.slots[control.slot];
  const double load = slot.load_kw[kAsForecast];
  const double sun = control.is_solar_off ? 0 : solar_share * slot.sun_kw[kAsForecast];
  const auto gain_at = [&](double battery_kw) {
    return lesser(battery_kw * gear.charging.value, battery_kw * gear.discharging.inverse);
  };
  const double lowest_kw = greater(-control.export_limit_kw, load - home.inverter_kw);
  const double highest_kw = lesser(control.import_limit_kw, load + home.inverter_kw);

  double gain = within(gear.gain_kw(load, sun, 0), gain_at(control.min_battery_kw),
                       gain_at(control.max_battery_kw));
  const double at_export_limit = gear.gain_kw(load, sun, lowest_kw);
  gain = greater(gain, control.export_limit_kw > 0 ? at_export_limit : lesser(at_export_limit, 0));
  gain = lesser(gain, gear.gain_kw(load, sun, highest_kw));
  gain = within(gain, within((home.min_kwh - stored_kwh) / hours, gear.min_gain_kw, 0),
                within((home.capacity_kwh - stored_kwh) / hours, 0, gear.max_gain_kw));
  const double curtailed_kw = lesser(lowest_kw, gear.grid_kw(load, 0, gain));
  return {greater(gear.grid_kw(load, sun, gain), curtailed_kw), gain};
}

}  // namespace sunflock::internal
