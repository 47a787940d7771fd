// The homes, and the one declaration of each of their attributes. Reading, splitting, slicing, the
// digest and the table in docs/case-format.md all follow kHomeAttributes and kHomeSeries.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/attribute.hpp"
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

// A new attribute goes at the end.
inline constexpr HomeAttribute kHomeAttributes[] = {
    {.name = "power_factor",
     .field = &Home::power_factor,
     .range = kPositiveFraction,
     .otherwise = {.is_listed = true},
     .meaning = "Of the load, lagging."},
    {.name = "import_limit_kw",
     .field = &Home::import_limit_kw,
     .unit = "kW",
     .range = kLimit,
     .otherwise = {.is_listed = true},
     .meaning = "At the connection. 0 means none may flow."},
    {.name = "export_limit_kw",
     .field = &Home::export_limit_kw,
     .unit = "kW",
     .range = kLimit,
     .otherwise = {.is_listed = true},
     .meaning = "At the connection. 0 means none may flow."},
    {.name = "inverter_efficiency",
     .field = &Home::inverter_efficiency,
     .range = kPositiveFraction,
     .otherwise = {.is_listed = true},
     .meaning = "Between the DC side, with the panels and the battery, and the AC side."},
    {.name = "inverter_kw",
     .field = &Home::inverter_kw,
     .unit = "kW",
     .range = kLimit,
     .meaning = "The inverter's rating, on its AC side."},
    {.name = "battery_kwh",
     .field = &Battery::capacity_kwh,
     .unit = "kWh",
     .range = kNotNegative,
     .meaning = "The capacity. With 0, the battery's other columns are not used."},
    {.name = "min_kwh",
     .field = &Battery::min_kwh,
     .unit = "kWh",
     .range = kNotNegative,
     .most_of_capacity = 1,
     .meaning = "The least stored energy."},
    {.name = "start_kwh",
     .field = &Battery::start_kwh,
     .unit = "kWh",
     .range = kNotNegative,
     .otherwise = {.same_as = "min_kwh", .is_listed = true},
     .most_of_capacity = 1.25,  // A meter may read high; beyond this, the unit is wrong.
     .meaning = "Below `min_kwh` or above `battery_kwh`, it gets a warning."},
    {.name = "end_kwh",
     .field = &Battery::end_kwh,
     .unit = "kWh",
     .range = kNotNegative,
     .otherwise = {.same_as = "start_kwh", .is_listed = true},
     .meaning = "The least stored energy at the horizon's end."},
    {.name = "charge_kw",
     .field = &Battery::charge_kw,
     .unit = "kW",
     .range = kNotNegative,
     .otherwise = {.same_as = "discharge_kw",
                   .rule = [](const Home& home) { return home.battery.capacity_kwh / 2; },
                   .text = "to fill in 2 hours",
                   .is_listed = true},
     .meaning = "The most power into the battery."},
    {.name = "discharge_kw",
     .field = &Battery::discharge_kw,
     .unit = "kW",
     .range = kNotNegative,
     .otherwise = {.same_as = "charge_kw"},
     .meaning = "The most power out of it."},
    {.name = "charge_efficiency",
     .field = &Battery::charge_efficiency,
     .range = kPositiveFraction,
     .otherwise = {.value = 0.95, .is_listed = true},
     .meaning = "The energy stored for each kWh charged."},
    {.name = "discharge_efficiency",
     .field = &Battery::discharge_efficiency,
     .range = kPositiveFraction,
     .otherwise = {.value = 0.95, .is_listed = true},
     .meaning = "The energy discharged for each kWh taken from store."},
    {.name = "wear_per_kwh",
     .field = &Battery::wear_per_kwh,
     .unit = "money per kWh",
     .range = kNotNegative,
     .meaning = "The cost of each kWh discharged."},
    {.name = "shortfall_risk",
     .field = &Home::shortfall_risk,
     .range = kPositiveFraction,
     .otherwise = {.text = "`solar.shortfall_risk`"},
     .meaning = "The home's own risk that its solar output falls short of the plan."},
};

inline constexpr HomeSeriesAttribute kHomeSeries[] = {
    {"load_kw", &Home::load_kw, "kW", SeriesKind::load, kAnyValue, "load_history"},
    {"pv_forecast_kw", &Home::pv_forecast_kw, "kW", SeriesKind::solar, kNotNegative, "pv_history"},
    {"import_envelope_kw", &Home::import_envelope_kw, "kW", SeriesKind::import_limit, kLimit},
    {"export_envelope_kw", &Home::export_envelope_kw, "kW", SeriesKind::export_limit, kLimit},
    {"reserve_kwh", &Battery::reserve_kwh, "kWh", SeriesKind::reserve, kNotNegative},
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
