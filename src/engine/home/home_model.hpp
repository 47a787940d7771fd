// The schedules open to a home, (1)-(12).
#pragma once

#include "engine/home/equipment.hpp"
#include "engine/home/slot_rows.hpp"
#include "model/home.hpp"

namespace sunflock::internal {

// With the battery's rated powers.
Equipment equipment_of(const Home& home, Inverter inverter);

// What is kept for each home: its constants, and where its series are. Absent series are null.
struct HomeModel {
  HomeModel() = default;
  HomeModel(const Home& home, Inverter inverter, double margin, double slot_hours);

  // The battery's power plus the usable solar peak.
  double size_kw() const;

  Equipment equipment;
  double start = 0;  // Stored energy, with limits that are widened to take in the start.
  double floor = 0;
  double ceiling = 0;
  double end_floor = 0;
  double solar_share = 0;
  double solar_peak_kw = 0;  // Usable.
  double scale_kw = 0;       // No power or energy of a schedule is far above this.
  double import_limit_kw = 0;
  double export_limit_kw = 0;
  double inverter_kw = 0;
  const double* load_kw = nullptr;
  const double* pv_forecast_kw = nullptr;
  const double* import_envelope_kw = nullptr;
  const double* export_envelope_kw = nullptr;
  Series floors;  // For each slot, in place of floor and end_floor; empty without a reserve.
};

// One home laid out slot by slot, for as long as it is worked on.
struct HomeDay {
  explicit HomeDay(int slot_count)
      : slots(slot_count), solar_kw(slots), min_grid_kw(slots), max_grid_kw(slots), floor(slots) {}

  void lay_out(const HomeModel& model);

  // The gains that the battery's power and the limits on grid power allow.
  double min_gain_kw(int slot) const {
    return greater(equipment.min_gain_kw, equipment.gain_kw(load_kw[slot], 0, min_grid_kw[slot]));
  }
  double max_gain_kw(int slot) const {
    return lesser(equipment.max_gain_kw,
                  equipment.gain_kw(load_kw[slot], solar_kw[slot], max_grid_kw[slot]));
  }

  // Powers and energies closer than this are the same but for rounding.
  double tolerance_kw() const { return 1e-9 * scale_kw; }

  int slots;
  Equipment equipment;
  double start = 0;
  double ceiling = 0;
  double scale_kw = 0;
  const double* load_kw = nullptr;
  SlotRow solar_kw;     // Usable: the forecast less the margin.
  SlotRow min_grid_kw;  // Within every limit and the equipment's reach, so finite.
  SlotRow max_grid_kw;
  SlotRow floor;
};

}  // namespace sunflock::internal
