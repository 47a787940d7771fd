#include "home/homes.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {

Home& Street::add(const Series& load_kw, const Series& import_price, const Series& export_price) {
  const std::string name = "h" + std::to_string(homes.list.size());
  horizon.slots = count(load_kw);
  homes.tariffs.push_back({name, import_price, export_price});
  return homes.list.emplace_back(
      Home{.id = name, .site = {name}, .tariff = count(homes.list), .load_kw = load_kw});
}

std::unique_ptr<LocalFleet> Street::fleet(FleetOptions options) const {
  return std::make_unique<LocalFleet>(homes, Series(homes.list.size(), margin), horizon, options);
}

Battery lossless_battery(double capacity_kwh, double power_kw, double start_kwh) {
  return {.capacity_kwh = capacity_kwh,
          .start_kwh = start_kwh,
          .end_kwh = start_kwh,
          .charge_kw = power_kw,
          .discharge_kw = power_kw};
}

PriceSignal uniform_signal(const Fleet& fleet, const Series& price, double penalty) {
  PriceSignal signal{.price_per_kwh = Matrix(count(fleet.outline().sites), count(price)),
                     .penalty_per_kwh = Series(price.size(), penalty),
                     .restart = true};
  for (int site = 0; site < signal.price_per_kwh.rows(); ++site) {
    std::ranges::copy(price, signal.price_per_kwh.row(site).begin());
  }
  return signal;
}

Schedules settle_at(LocalFleet& fleet, const Series& price, Modes modes) {
  PriceSignal signal = uniform_signal(fleet, price, 0.01);
  signal.modes = modes;
  for (int round = 0; round < 20; ++round) fleet.respond(signal);
  fleet.keep();
  return fleet.schedules();
}

Series row_of(const Matrix& matrix, int row) {
  return {matrix.row(row).begin(), matrix.row(row).end()};
}

Series Dice::series(int slots, double low, double high) {
  const bool stepped = chance(0.5);
  Series values(slots);
  for (double& value : values) {
    const double share = between(0, 1);
    value = low + (high - low) * (stepped ? std::round(10 * share) / 10 : share);
  }
  return values;
}

Street random_street(Dice& dice, int homes, int slots, int buses) {
  Street street;
  street.horizon.slot_minutes = 30;
  street.homes.inverter = dice.chance(0.3) ? Inverter::one_way : Inverter::two_way;
  for (int index = 0; index < homes; ++index) {
    const Series load = dice.series(slots, 0, 4);
    const Series buy = dice.series(slots, 0.1, 0.5);
    Home& home = street.add(load, buy, dice.series(slots, -0.1, dice.pick({0.1, 0.1, 0.4})));
    home.site.bus = std::to_string(index % buses);
    home.power_factor = 0.9;
    home.import_limit_kw = dice.pick({kNoLimit, 5});
    home.export_limit_kw = dice.pick({kNoLimit, 2, 0});
    home.inverter_efficiency = dice.pick({1, 0.95});
    home.inverter_kw = dice.pick({kNoLimit, 3});
    if (dice.chance(0.7)) home.pv_forecast_kw = dice.series(slots, 0, 6);
    if (dice.chance(0.2)) home.export_envelope_kw = dice.series(slots, 0, 3);
    if (dice.chance(0.2)) home.import_envelope_kw = dice.series(slots, 4, 8);
    if (dice.chance(0.2)) continue;
    const double capacity = dice.pick({3, 10, 13.5});
    const double power = dice.pick({2, 5});
    home.battery = lossless_battery(capacity, power, capacity * dice.pick({0, 0.4, 1}));
    home.battery.charge_efficiency = dice.pick({1, 0.9});
    home.battery.discharge_efficiency = dice.pick({1, 0.9});
    home.battery.wear_per_kwh = dice.pick({0, 0, 0.03});
    if (dice.chance(0.2)) home.battery.reserve_kwh = dice.series(slots, 0, home.battery.start_kwh);
  }
  return street;
}

PriceSignal random_signal(Dice& dice, const Fleet& fleet, double least_price) {
  const int slots = fleet.proposal().grid_kw.columns();
  PriceSignal signal = uniform_signal(fleet, Series(slots), 0.1);
  for (int site = 0; site < signal.price_per_kwh.rows(); ++site) {
    std::ranges::copy(dice.series(slots, least_price, 0.4), signal.price_per_kwh.row(site).begin());
  }
  return signal;
}

}  // namespace sunflock::internal
