#pragma once

#include "engine/control/home_outlook.hpp"

namespace sunflock::internal {

struct ExpectedFlow {
  double grid_kw;
  double gain_kw;
};

// What controls do over one slot, on the forecast. It has no branches, so that loops vectorise.
class SlotForecast {
 public:
  SlotForecast(const HomeOutlook& home, int slot, double stored_kwh)
      : gear_(home.equipment),
        load_kw_(home.slots[slot].mean_load_kw()),
        sun_kw_(home.slots[slot].mean_sun_kw()),
        inverter_floor_kw_(load_kw_ - home.inverter_kw),
        highest_kw_(lesser(home.slots[slot].import_limit_kw, load_kw_ + home.inverter_kw)) {
    const double floor_kwh = greater(home.min_kwh, home.slots[slot].reserve_kwh);
    least_gain_kw_ = within((floor_kwh - stored_kwh) / home.hours(slot), gear_.min_gain_kw, 0);
    most_gain_kw_ =
        within((home.capacity_kwh - stored_kwh) / home.hours(slot), 0, gear_.max_gain_kw);
  }

  // With `solar_share` of the forecast sun, of which the control wants all (1) or none (0).
  ExpectedFlow follow(double min_battery_kw, double max_battery_kw, double export_limit_kw,
                      double wanted_share, double solar_share) const {
    const double sun_kw = solar_share * sun_kw_;
    const double wanted_kw = wanted_share * sun_kw;
    const double lowest_kw = greater(-export_limit_kw, inverter_floor_kw_);
    double gain = within(gear_.gain_kw(load_kw_, wanted_kw, 0), gear_.gain_of(min_battery_kw),
                         gear_.gain_of(max_battery_kw));
    const double absorbing = gear_.gain_kw(load_kw_, wanted_kw, lowest_kw);
    gain = greater(gain, export_limit_kw > 0 ? absorbing : lesser(absorbing, 0));
    gain = lesser(gain, gear_.gain_kw(load_kw_, sun_kw, highest_kw_));
    gain = within(gain, least_gain_kw_, most_gain_kw_);
    const double limited_kw =
        within(gear_.grid_kw(load_kw_, wanted_kw, gain), lowest_kw, highest_kw_);
    return {
        within(limited_kw, gear_.grid_kw(load_kw_, sun_kw, gain), gear_.grid_kw(load_kw_, 0, gain)),
        gain};
  }

 private:
  Equipment gear_;
  double load_kw_;
  double sun_kw_;
  double inverter_floor_kw_;
  double highest_kw_;
  double least_gain_kw_ = 0;
  double most_gain_kw_ = 0;
};

}  // namespace sunflock::internal
