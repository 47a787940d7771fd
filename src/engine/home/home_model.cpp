#include "engine/home/home_model.hpp"

#include <algorithm>

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/home/home_model.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/home/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {

using namespace slotwise;

void lay_out_slots(const HomeModel& model, HomeDay& day) {
  const Equipment& gear = model.equipment;
  const Real full_output = all(gear.output_kw(gear.min_gain_kw));
  const Real most_drawn = all(lesser(gear.grid_kw(0, 0, gear.max_gain_kw), model.inverter_kw));
  for (Block at(0, day.slots); at.any(); at.next()) {
    const Real forecast = model.pv_forecast_kw != nullptr ? at(model.pv_forecast_kw) : zero();
    const Real solar = hn::Max(all(model.solar_share) * forecast, zero());
    const Real supply =
        hn::Min((solar + full_output) * all(gear.inverting.value), all(model.inverter_kw));
    Real low = hn::Max(at(model.load_kw) - supply, all(-model.export_limit_kw));
    Real high = hn::Min(at(model.load_kw) + most_drawn, all(model.import_limit_kw));
    if (model.export_envelope_kw != nullptr)
      low = hn::Max(low, zero() - at(model.export_envelope_kw));
    if (model.import_envelope_kw != nullptr) high = hn::Min(high, at(model.import_envelope_kw));
    at.put(day.solar_kw, solar);
    at.put(day.min_grid_kw, at.only_inside(low));
    at.put(day.max_grid_kw, at.only_inside(high));
    at.put(day.floor, all(model.floor));
  }
}

double largest_size(const Series& series) {
  Real size = zero();
  for (Block at(0, count(series)); at.any(); at.next())
    size = hn::Max(size, hn::Abs(at(series.data())));
  return largest(size);
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {
namespace {

const double* data_or_null(const Series& series) {
  return series.empty() ? nullptr : series.data();
}

}  // namespace

Equipment equipment_of(const Home& home, Inverter inverter) {
  const Battery& battery = home.battery;
  Equipment equipment;
  equipment.charging = Efficiency(battery.charge_efficiency);
  equipment.discharging = Efficiency(battery.discharge_efficiency);
  equipment.inverting = Efficiency(home.inverter_efficiency);
  equipment.rectifying =
      inverter == Inverter::two_way ? equipment.inverting : Efficiency(equipment.inverting.inverse);
  equipment.max_gain_kw = battery.charge_kw * equipment.charging.value;
  equipment.min_gain_kw = -battery.discharge_kw * equipment.discharging.inverse;
  return equipment;
}

HomeModel::HomeModel(const Home& home, Inverter inverter, double margin, double slot_hours)
    : equipment(equipment_of(home, inverter)),
      start(home.battery.start_kwh / slot_hours),
      floor(std::min(home.battery.min_kwh / slot_hours, start)),
      ceiling(std::max(home.battery.capacity_kwh / slot_hours, start)),
      end_floor(std::max(home.battery.end_kwh / slot_hours, floor)),
      solar_share(home.pv_forecast_kw.empty() ? 0 : 1 - margin),
      solar_peak_kw(solar_share * SUNFLOCK_DISPATCH(largest_size)(home.pv_forecast_kw)),
      scale_kw(SUNFLOCK_DISPATCH(largest_size)(home.load_kw) + solar_peak_kw + ceiling),
      import_limit_kw(home.import_limit_kw),
      export_limit_kw(home.export_limit_kw),
      inverter_kw(home.inverter_kw),
      load_kw(home.load_kw.data()),
      pv_forecast_kw(data_or_null(home.pv_forecast_kw)),
      import_envelope_kw(data_or_null(home.import_envelope_kw)),
      export_envelope_kw(data_or_null(home.export_envelope_kw)),
      floors(home.battery.reserve_kwh) {
  // No slot can move more than the battery holds, so one without capacity has no power either.
  const double room = ceiling - floor;
  equipment.max_gain_kw = std::min(equipment.max_gain_kw, room);
  equipment.min_gain_kw = std::max(equipment.min_gain_kw, -room);

  for (double& least : floors) least = std::max(least / slot_hours, floor);
  if (!floors.empty()) floors.back() = std::max(floors.back(), end_floor);
}

double HomeModel::size_kw() const {
  const double battery_kw = std::max(equipment.output_kw(equipment.min_gain_kw),
                                     -equipment.output_kw(equipment.max_gain_kw));
  return battery_kw + solar_peak_kw;
}

void HomeDay::lay_out(const HomeModel& model) {
  equipment = model.equipment;
  start = model.start;
  ceiling = model.ceiling;
  scale_kw = model.scale_kw;
  load_kw = model.load_kw;
  SUNFLOCK_DISPATCH(lay_out_slots)(model, *this);
  floor[slots - 1] = model.end_floor;
  std::ranges::copy(model.floors, floor.data());
}

}  // namespace sunflock::internal
#endif
