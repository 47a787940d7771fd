// One home's horizon, as its controls are planned on it.
#pragma once

#include <array>
#include <vector>

#include "engine/home/equipment.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

// Load and sun are unsure, so each slot has three equally likely scenarios: short of energy,
// in the middle, and with plenty.
inline constexpr int kScenarios = 3;

// What a kWh at the meter costs the fleet: fixed + wholesale_share * the wholesale price.
struct MeterPrice {
  double fixed_per_kwh = 0;
  double wholesale_share = 1;

  double at(double wholesale_per_kwh) const {
    return fixed_per_kwh + wholesale_share * wholesale_per_kwh;
  }
};

struct SlotOutlook {
  std::array<double, kScenarios> load_kw{};
  std::array<double, kScenarios> sun_kw{};
  MeterPrice buy;
  MeterPrice sell;
  double import_limit_kw = kNoLimit;
  double export_limit_kw = kNoLimit;
  double reserve_kwh = 0;  // The least stored energy at the slot's end.

  double mean_load_kw() const { return mean_of(load_kw); }
  double mean_sun_kw() const { return mean_of(sun_kw); }
  bool is_sure() const {
    return load_kw.front() == load_kw.back() && sun_kw.front() == sun_kw.back();
  }

 private:
  static double mean_of(const std::array<double, kScenarios>& kw) {
    return kw[1] + (kw[0] + kw[2] - 2 * kw[1]) * (1.0 / kScenarios);
  }
};

struct HomeOutlook {
  Equipment equipment;
  double inverter_kw = kNoLimit;
  double wear_per_kwh = 0;
  double min_kwh = 0;
  double capacity_kwh = 0;
  double stored_kwh = 0;
  double solar_margin = 0;  // Held back from what the fleet promises, and never from the roof.
  double slot_hours = 0;
  double first_slot_hours = 0;  // What is left of it.
  bool is_known = true;         // False without a measured state or a forecast.
  std::vector<SlotOutlook> slots;

  double hours(int slot) const { return slot == 0 ? first_slot_hours : slot_hours; }
  bool can_store() const { return equipment.has_battery() && capacity_kwh > min_kwh; }
};

}  // namespace sunflock::internal
