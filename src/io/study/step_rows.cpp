#include "io/study/step_rows.hpp"

namespace sunflock::internal {

std::string steps_header(std::span<const Axis> axes) {
  std::string header;
  for (const Axis& axis : axes) header += csv_cell(axis.key) + ',';
  return header + "home,time,grid_kw,pv_kw,charge_kw,discharge_kw,stored_kwh\n";
}

void add_step_rows(CsvRows& rows, std::span<const std::string> values, const Homes& homes,
                   std::span<const std::string> times, const Schedules& steps) {
  // A battery that repeats its day repeats its roundings, and a year of them must still add up to
  // the stored energy.
  constexpr int kBatteryDecimals = kPriceDecimals;

  std::string setting;
  for (const std::string& value : values) setting += csv_cell(value) + ',';
  std::vector<std::string> labels;
  labels.reserve(homes.list.size());
  for (const Home& home : homes.list) labels.push_back(setting + csv_cell(home.id));

  for (int step = 0; step < count(times); ++step) {
    for (int home = 0; home < count(labels); ++home) {
      rows.cell(labels[home])
          .cell(times[step])
          .number(steps.grid_kw(home, step))
          .number(steps.pv_kw(home, step))
          .number(steps.charge_kw(home, step), kBatteryDecimals)
          .number(steps.discharge_kw(home, step), kBatteryDecimals)
          .number(steps.stored_kwh(home, step))
          .end_row();
    }
  }
}

}  // namespace sunflock::internal
