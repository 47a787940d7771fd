// Small horizons for the controller.
#pragma once

#include <random>

#include "engine/control/home_controller.hpp"
#include "engine/home/home_model.hpp"

namespace sunflock::internal {

inline HomeOutlook outlook_of(const Home& home, int slots) {
  return {.equipment = equipment_of(home, Inverter::two_way),
          .inverter_kw = home.inverter_kw,
          .wear_per_kwh = home.battery.wear_per_kwh,
          .min_kwh = home.battery.min_kwh,
          .capacity_kwh = home.battery.capacity_kwh,
          .stored_kwh = home.battery.start_kwh,
          .slot_hours = 1,
          .first_slot_hours = 1,
          .slots = std::vector<SlotOutlook>(slots)};
}

// Each state is as likely as any other, whatever came before.
inline PriceStates even_chances(const ByState& price_per_kwh) {
  PriceStates states{.price_per_kwh = price_per_kwh};
  states.chance.fill(1.0F / kPriceStates);
  states.next.fill(states.chance);
  return states;
}

inline PriceStates certain(double price_per_kwh) {
  ByState prices;
  prices.fill(static_cast<float>(price_per_kwh));
  return even_chances(prices);
}

// Sixteen bands of equal width, each planned at its middle.
inline PriceBands even_bands(double from_per_kwh, double width_per_kwh) {
  PriceBands bands;
  ByState middles;
  for (int band = 0; band < kPriceStates; ++band) {
    bands.from_price_per_kwh.push_back(from_per_kwh + band * width_per_kwh);
    middles[band] = static_cast<float>(from_per_kwh + (band + 0.5) * width_per_kwh);
  }
  bands.blocks = {even_chances(middles)};
  return bands;
}

class RandomHomes {
 public:
  explicit RandomHomes(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }
  double limit_kw(double low, double high) {
    return between(0, 1) < 0.5 ? kNoLimit : between(low, high);
  }

  Home home() {
    const double capacity_kwh = between(4, 14);
    return {.inverter_efficiency = between(0.92, 1),
            .inverter_kw = limit_kw(3, 8),
            .battery = {.capacity_kwh = capacity_kwh,
                        .min_kwh = 0.1 * capacity_kwh,
                        .start_kwh = between(0.1, 1) * capacity_kwh,
                        .charge_kw = between(1, 6),
                        .discharge_kw = between(1, 6),
                        .charge_efficiency = between(0.85, 1),
                        .discharge_efficiency = between(0.85, 1),
                        .wear_per_kwh = between(0, 0.04)}};
  }

  SlotOutlook slot() {
    SlotOutlook outlook{.buy = {between(0.1, 0.4)}, .sell = {between(0, 0.1)}};
    outlook.load_kw.fill(between(0, 3));
    outlook.sun_kw.fill(std::max(between(-4, 7), 0.0));
    outlook.import_limit_kw = limit_kw(3, 6);
    outlook.export_limit_kw = std::max(limit_kw(-1, 5), 0.0);
    return outlook;
  }

 private:
  std::mt19937 engine_;
};

}  // namespace sunflock::internal
