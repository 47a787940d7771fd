#include "engine/home/reach.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace sunflock::internal {
namespace {

// A re-plan reads its start from a file with six decimals.
constexpr double kRoundingKwh = 1e-6;

double slot_limit_kw(double limit_kw, const double* envelope_kw, int slot) {
  return envelope_kw == nullptr ? limit_kw : std::min(limit_kw, envelope_kw[slot]);
}

// True for most homes, which then skip the passes below.
bool can_stay_idle(const HomeDay& day) {
  double worst = 0;
#pragma omp simd reduction(max : worst)
  for (int slot = 0; slot < day.slots; ++slot) {
    const double idle_kw = day.equipment.grid_kw(day.load_kw[slot], day.solar_kw[slot], 0);
    const double low_kw = greater(idle_kw, day.min_grid_kw[slot]);
    const double high_kw = lesser(day.load_kw[slot], day.max_grid_kw[slot]);
    worst = greater(worst, greater(low_kw - high_kw, day.floor[slot] - day.start));
  }
  return worst <= 0;
}

// Runs the interval of reachable energy forward. The connection's limits override the reserve.
std::optional<Overload> find_overload(const HomeModel& model, const HomeDay& day) {
  const Equipment& gear = day.equipment;
  double least = day.start;
  double most = day.start;
  for (int slot = 0; slot < day.slots; ++slot) {
    const double load = day.load_kw[slot];
    const double import_kw = slot_limit_kw(model.import_limit_kw, model.import_envelope_kw, slot);
    const double export_kw = slot_limit_kw(model.export_limit_kw, model.export_envelope_kw, slot);
    const double emptying = std::max(gear.min_gain_kw, model.floor - most);
    const double filling = std::min(gear.max_gain_kw, day.ceiling - least);
    const double low_kw =
        std::max(gear.grid_kw(load, day.solar_kw[slot], emptying), day.min_grid_kw[slot]);
    const double high_kw = std::min(gear.grid_kw(load, 0, filling), day.max_grid_kw[slot]);
    if (low_kw - import_kw > day.tolerance_kw()) {
      return Overload{slot, true, import_kw, low_kw - import_kw};
    }
    if (-high_kw - export_kw > day.tolerance_kw()) {
      return Overload{slot, false, export_kw, -high_kw - export_kw};
    }
    least = std::max(least + day.min_gain_kw(slot), model.floor);
    most = std::min(most + day.max_gain_kw(slot), day.ceiling);
  }
  return std::nullopt;
}

// The same, after moving the start by its rounding if that removes the overload.
std::optional<Overload> settle_start(double slot_hours, HomeModel& model, HomeDay& day) {
  const std::optional<Overload> overload = find_overload(model, day);
  if (!overload) return std::nullopt;
  HomeModel moved = model;
  const double rounding = (overload->importing ? kRoundingKwh : -kRoundingKwh) / slot_hours;
  moved.start = std::clamp(model.start + rounding, model.floor, model.ceiling);
  day.lay_out(moved);
  const bool is_mended = !find_overload(moved, day);
  if (is_mended) model.start = moved.start;
  day.lay_out(model);
  return is_mended ? std::nullopt : overload;
}

bool starts_low(const Battery& battery) {
  return battery.start_kwh < battery.min_kwh - kRoundingKwh;
}

bool starts_high(const Battery& battery) {
  return battery.start_kwh > battery.capacity_kwh + kRoundingKwh;
}

}  // namespace

Reach settle_reach(const Home& home, double slot_hours, HomeModel& model, HomeDay& day,
                   EnergyPath& path) {
  day.lay_out(model);
  if (can_stay_idle(day)) return {};
  Reach reach{.overload = settle_start(slot_hours, model, day)};
  if (reach.overload) return reach;

  // One schedule, the fullest, comes nearest to every floor at once.
  path.allow_any(day);
  path.narrow(day.slots);
  const double negligible = day.tolerance_kw() + 2 * kRoundingKwh / slot_hours;
  double most = day.start;
  for (int slot = 0; slot < day.slots; ++slot) {
    most = std::min(most + path.max_gain_kw[slot], path.highest[slot]);
    if (model.floors.empty()) continue;
    model.floors[slot] = std::min(model.floors[slot], most);
    const double shortfall = home.battery.reserve_kwh[slot] / slot_hours - most;
    if (shortfall > reach.reserve_shortfall + negligible) {
      reach.reserve_shortfall = shortfall;
      reach.reserve_slot = slot;
    }
  }
  if (model.end_floor - most > negligible) reach.end_shortfall = model.end_floor - most;
  model.end_floor = std::min(model.end_floor, most);
  day.lay_out(model);
  return reach;
}

bool needs_warning(const Home& home, const Reach& reach) {
  return starts_low(home.battery) || starts_high(home.battery) || reach.end_shortfall > 0 ||
         reach.reserve_shortfall > 0;
}

std::vector<std::string> describe_warnings(const Home& home, const Reach& reach,
                                           const Horizon& horizon) {
  const Battery& battery = home.battery;
  std::vector<std::string> warnings;
  if (starts_low(battery)) {
    warnings.push_back(
        fmt::format("home '{}': start_kwh {:g} is below min_kwh {:g}; the plan never goes lower",
                    home.id, battery.start_kwh, battery.min_kwh));
  }
  if (starts_high(battery)) {
    warnings.push_back(fmt::format(
        "home '{}': start_kwh {:g} is above battery_kwh {:g}; the plan never goes higher", home.id,
        battery.start_kwh, battery.capacity_kwh));
  }
  if (reach.reserve_shortfall > 0) {
    warnings.push_back(fmt::format(
        "home '{}': the reserve of {:g} kWh at {} is out of reach; the plan falls {:g} kWh short",
        home.id, battery.reserve_kwh[reach.reserve_slot], horizon.slot_name(reach.reserve_slot),
        reach.reserve_shortfall * horizon.slot_hours()));
  }
  if (reach.end_shortfall > 0) {
    warnings.push_back(
        fmt::format("home '{}': end_kwh {:g} is out of reach; the plan falls {:g} kWh short",
                    home.id, battery.end_kwh, reach.end_shortfall * horizon.slot_hours()));
  }
  return warnings;
}

std::string describe_overload(const Home& home, const Overload& overload, const Horizon& horizon) {
  return fmt::format(
      "home '{}' exceeds its {} limit of {:g} kW by {:g} kW at {}, whatever its equipment does "
      "(its load is {:g} kW)",
      home.id, overload.importing ? "import" : "export", overload.limit_kw, overload.excess_kw,
      horizon.slot_name(overload.slot), home.load_kw[overload.slot]);
}

}  // namespace sunflock::internal
