// One home with a steady load of 1 kW, no tariff, and a lossless half-full battery of 24 kWh and
// 1 kW whose wear is 0.01 a kWh. A day is two slots of 12 hours, so the battery can move 12 kWh.
#pragma once

#include <fmt/core.h>

#include <array>
#include <string>
#include <vector>

#include "workflows/studies/study.hpp"

namespace sunflock::testing {

using DayPrices = std::array<double, 2>;

// The prices start on 1 March 2021, and the case's own day is 31 March.
inline internal::CaseSource tiny_case(const std::vector<DayPrices>& days,
                                      const internal::Overrides& overrides = {}) {
  std::string prices = "time,price_per_kwh\n";
  for (std::size_t day = 0; day < days.size(); ++day) {
    prices += fmt::format("2021-03-{0:02}T00:00Z,{1}\n2021-03-{0:02}T12:00Z,{2}\n", day + 1,
                          days[day][0], days[day][1]);
  }
  const internal::FileSystem files({
      {"tiny/case.toml", R"(
          format = 1
          horizon = { start = 2021-03-31T00:00:00Z, slots = 2, slot_minutes = 720 }
          market = { history = "prices.csv", floor_per_kwh = 0, cap_per_kwh = 1 }
          homes = { table = "homes.csv", load_kw = "load.csv" }
          tariffs.free = { import_per_kwh = 0, export_per_kwh = 0 }
          solver.gap = 1e-7)"},
      {"tiny/homes.csv",
       "id,tariff,battery_kwh,min_kwh,start_kwh,charge_kw,discharge_kw,charge_efficiency,"
       "discharge_efficiency,inverter_efficiency,wear_per_kwh\n"
       "a,free,24,0,12,1,1,1,1,1,0.01\n"},
      {"tiny/load.csv", "time,a\n2021-03-31T00:00Z,1\n2021-03-31T12:00Z,1\n"},
      {"tiny/prices.csv", prices},
  });
  return {"tiny/case.toml", overrides, files};
}

}  // namespace sunflock::testing
