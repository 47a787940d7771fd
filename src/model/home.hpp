#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

// All zero for a home without one. start_kwh may lie outside its limits, and end_kwh out of reach.
struct Battery {
  double capacity_kwh = 0;
  double min_kwh = 0;
  double start_kwh = 0;
  double end_kwh = 0;
  double charge_kw = 0;
  double discharge_kw = 0;
  double charge_efficiency = 1;
  double discharge_efficiency = 1;
  double wear_per_kwh = 0;  // For each kWh of discharge.
  Series reserve_kwh;       // The least stored energy at each slot's end; empty for min_kwh alone.
};

struct Tariff {
  std::string name;
  Series import_per_kwh;
  Series export_per_kwh;
};

struct Home {
  std::string id;
  Site site;
  int tariff = 0;  // An index into Homes::tariffs.
  double power_factor = 1;
  double import_limit_kw = kNoLimit;
  double export_limit_kw = kNoLimit;
  double inverter_efficiency = 1;
  double inverter_kw = kNoLimit;  // On the AC side, in either direction.
  Battery battery;
  std::optional<double> shortfall_risk;  // In place of the case's.
  Series load_kw;
  Series pv_forecast_kw;      // Empty without panels.
  Series import_envelope_kw;  // Further limits for each slot; empty where there are none.
  Series export_envelope_kw;
};

enum class Inverter {
  two_way,  // Loses power in both directions.
  one_way,  // The paper's (2): multiplies by the efficiency when charging from the grid too.
};

struct Homes {
  std::vector<Home> list;
  std::vector<Tariff> tariffs;
  Inverter inverter = Inverter::two_way;
};

// A row for each home.
struct Schedules {
  Matrix grid_kw;
  Matrix pv_kw;
  Matrix charge_kw;
  Matrix discharge_kw;
  Matrix stored_kwh;  // At the slot's end.
};

}  // namespace sunflock::internal
