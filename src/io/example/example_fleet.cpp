#include "io/example/example_fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/network/place_controls.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/network/tolerances.hpp"
#include "io/example/synthetic.hpp"
#include "io/feeder/own_loads.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLowVoltageKv = 1;
constexpr double kHouseholdPeakKw = 3;
constexpr double kSubstationPeakKw = 100;
constexpr double kUsualPowerFactor = 0.95;
constexpr double kLeastPowerFactor = 0.7;
constexpr double kLeastVoltageRoomPu = 0.02;  // Between the unloaded feeder and a limit.
constexpr double kMostWideningPu = 0.05;
constexpr double kRoomInTolerances = 20;  // Between the loaded feeder and a limit.
constexpr double kLoadStep = 0.9;
constexpr double kLeastLoadScale = 1e-4;

bool is_low_voltage(const Bus& bus) { return bus.base_kv < kLowVoltageKv; }

ExampleHome home_at(const Bus& bus, Phases phases, Complex kva) {
  ExampleHome home{.site = {bus.name, phases}, .power_factor = kUsualPowerFactor};
  home.peak_kw = kva.real();
  // Low-voltage files often give every customer a token 1 kW.
  if (is_low_voltage(bus)) home.peak_kw = std::max(home.peak_kw, kHouseholdPeakKw);
  if (home.peak_kw == 0) home.peak_kw = kSubstationPeakKw;
  if (kva.real() > 0) home.power_factor = std::max(kva.real() / std::abs(kva), kLeastPowerFactor);
  return home;
}

std::vector<ExampleHome> place_homes(const Feeder& feeder, const Flow& unloaded) {
  std::vector<Phases> live(feeder.buses.size(), Phases::none);
  for (const Terminal& terminal : unloaded.terminals) {
    live[terminal.bus] = live[terminal.bus] | terminal.phases;
  }
  std::vector<ExampleHome> homes;
  for (const Load& load : feeder.loads) {
    const Phases phases = load.phases & live[load.bus];
    if (phases == Phases::none || load.is_generator || load.kva.real() < 0) continue;
    homes.push_back(home_at(feeder.buses[load.bus], phases, load.kva));
  }
  if (!homes.empty()) return homes;
  for (const Terminal& terminal : unloaded.terminals) {
    if (terminal.is_source && count(unloaded.terminals) > 1) continue;
    const Bus& bus = feeder.buses[terminal.bus];
    if (bus.is_three_wire && !homes.empty() && homes.back().site.bus == bus.name) continue;
    homes.push_back(home_at(bus, bus.is_three_wire ? live[terminal.bus] : terminal.phases, 0));
  }
  return homes;
}

// The file's own limit or the customary one. `needed_pu` leaves the unloaded feeder some room.
double choose_limit(std::string_view key, double usual_pu, double needed_pu, double unloaded_pu,
                    std::vector<std::string>& warnings) {
  if (needed_pu == usual_pu) return usual_pu;
  if (std::abs(needed_pu - usual_pu) <= kMostWideningPu + 1e-9) {
    warnings.push_back(fmt::format(
        "with no load the feeder reaches {:.4f} pu, so the example has feeder.{} = "
        "{:g} in place of {:g}. Put in the limit that applies before you rely on a plan",
        unloaded_pu, key, needed_pu, usual_pu));
    return needed_pu;
  }
  warnings.push_back(fmt::format(
      "with no load the feeder reaches {:.4f} pu, against feeder.{} = {:g}, so the example may "
      "have no plan. Check the source's voltage and the taps, which may be those of full load",
      unloaded_pu, key, usual_pu));
  return usual_pu;
}

// The grid gets limits with room in any case, since the loads are fitted to it.
void choose_voltage_limits(const FeederFile& file, const Flow& unloaded, Grid& grid,
                           ExampleFleet& fleet) {
  const bool low_voltage = std::ranges::any_of(file.feeder.buses, is_low_voltage);
  const double usual_min_pu = file.voltage_min_pu.value_or(low_voltage ? 0.94 : 0.95);
  const double usual_max_pu = file.voltage_max_pu.value_or(low_voltage ? 1.1 : 1.05);
  const auto [least, most] = std::ranges::minmax(unloaded.voltage_pu.values());
  grid.voltage_min_pu =
      std::min(usual_min_pu, std::floor(100 * (least - kLeastVoltageRoomPu) + 1e-6) / 100);
  grid.voltage_max_pu =
      std::max(usual_max_pu, std::ceil(100 * (most + kLeastVoltageRoomPu) - 1e-6) / 100);
  fleet.voltage_min_pu =
      choose_limit("voltage_min_pu", usual_min_pu, grid.voltage_min_pu, least, fleet.warnings);
  fleet.voltage_max_pu =
      choose_limit("voltage_max_pu", usual_max_pu, grid.voltage_max_pu, most, fleet.warnings);
}

// A plan keeps clear of its limits by the regulators' bands, and a tap may stand on either side.
double room_in_tolerances(const Feeder& feeder) {
  double band = 0;
  for (const Regulator& regulator : feeder.regulators) band = std::max(band, half_band(regulator));
  return kRoomInTolerances + std::min(2 * band, 0.75 * kLeastVoltageRoomPu) / kVoltageTolerancePu;
}

Matrix scale_rows(Matrix matrix, const std::vector<double>& factors) {
  for (int row = 0; row < matrix.rows(); ++row) {
    for (double& value : matrix.row(row)) value *= factors[row];
  }
  return matrix;
}

// Shrinks the loads until the feeder carries them with room to spare.
void fit_loads(const Grid& grid, ExampleFleet& fleet) {
  std::vector<Site> sites;
  std::vector<double> peaks_kw;
  std::vector<double> kvar_per_kw;
  for (const ExampleHome& home : fleet.homes) {
    sites.push_back(home.site);
    peaks_kw.push_back(home.peak_kw);
    kvar_per_kw.push_back(std::tan(std::acos(home.power_factor)));
  }
  fleet.load_kw = scale_rows(synthetic_load_shapes(count(sites)), peaks_kw);
  while (fleet.load_scale > kLeastLoadScale) {
    const Flow flow =
        power_flow(grid, sites, fleet.load_kw, scale_rows(fleet.load_kw, kvar_per_kw));
    const std::vector<LimitReading> limits = read_limits(grid, flow);
    if (limits.empty() || limits.front().excess < -room_in_tolerances(grid.feeder)) return;
    fleet.load_scale *= kLoadStep;
    for (double& value : fleet.load_kw.values()) value *= kLoadStep;
  }
  throw InputError("the feeder cannot carry a home at each load, however small");
}

// Of each three homes one has nothing, one has panels, and one has panels and a battery.
void equip_homes(ExampleFleet& fleet) {
  std::vector<double> panels_kw(fleet.homes.size());
  for (int index = 0; index < count(fleet.homes); ++index) {
    ExampleHome& home = fleet.homes[index];
    home.peak_kw *= fleet.load_scale;
    if (index % 3 <= 1) panels_kw[index] = 1.5 * home.peak_kw;
    if (index % 3 == 0) home.battery_kwh = 4 * home.peak_kw;
  }
  fleet.pv_forecast_kw = scale_rows(synthetic_solar_shapes(count(panels_kw)), panels_kw);
}

}  // namespace

ExampleFleet make_example_fleet(const FeederFile& file) {
  Grid grid{.feeder = file.feeder, .keep_ratings = true};
  grid.phases = own_phases(grid.feeder);
  check_topology(grid, {});
  const Flow unloaded = power_flow(grid, {}, Matrix(0, 1), Matrix(0, 1));
  ExampleFleet fleet{.phases = grid.phases,
                     .homes = place_homes(grid.feeder, unloaded),
                     .warnings = file.warnings_for(grid.phases)};
  choose_voltage_limits(file, unloaded, grid, fleet);
  fit_loads(grid, fleet);
  equip_homes(fleet);
  return fleet;
}

}  // namespace sunflock::internal
