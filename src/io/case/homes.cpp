#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "io/case/home_profiles.hpp"
#include "io/case/home_tracks.hpp"
#include "io/case/inverter_curves.hpp"
#include "io/case/sections.hpp"

namespace sunflock::internal {
namespace {

constexpr double kMostHouseholdKw = 150;
constexpr double kHouseholdKv = 0.4;

double mean_of(const Series& values) {
  return values.empty() ? 0 : std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

// Warns of the homes that `is_odd` picks out, if they are at least this share of all.
bool warn_of_homes(const std::vector<Home>& homes, double least_share, std::string_view finding,
                   Notes& notes, const auto& is_odd) {
  const auto odd = std::count_if(homes.begin(), homes.end(), is_odd);
  if (odd == 0 || static_cast<double>(odd) < least_share * count(homes)) return false;
  notes.warnings.push_back(fmt::format(
      "the home {}{}: {}", in_quotes(std::find_if(homes.begin(), homes.end(), is_odd)->id),
      odd > 1 ? fmt::format(" and {} more", odd - 1) : "", finding));
  return true;
}

// The highest mean load that is believable at each bus. It grows with the voltage, and with the
// loads that the feeder's own file has there.
std::unordered_map<std::string_view, double> believable_loads_kw(const Feeder& feeder) {
  std::unordered_map<std::string_view, double> most_kw;
  for (const Bus& bus : feeder.buses)
    most_kw[bus.name] = kMostHouseholdKw * std::max(bus.base_kv / kHouseholdKv, 1.0);
  for (const Load& load : feeder.loads)
    most_kw[feeder.buses[load.bus].name] += std::abs(load.kva.real());
  return most_kw;
}

// Without the grid, as for an agent, only a home's own battery shows its size.
void warn_of_loads_in_watts(const std::vector<Home>& homes, const Grid* grid, Notes& notes) {
  const auto is_large = [](const Home& home) { return mean_of(home.load_kw) > kMostHouseholdKw; };
  if (std::ranges::none_of(homes, is_large)) return;
  if (grid != nullptr) {
    const auto most_kw = believable_loads_kw(grid->feeder);
    const auto is_beyond_its_bus = [&](const Home& home) {
      return mean_of(home.load_kw) > most_kw.at(home.site.bus);
    };
    if (warn_of_homes(homes, 0.5,
                      "the mean load is far more than is usual at its bus, which suggests that it "
                      "is in W, not kW",
                      notes, is_beyond_its_bus))
      return;
  }
  warn_of_homes(homes, 0.2,
                "the load would empty the battery within three minutes, which suggests that it is "
                "in W, not kW",
                notes, [&](const Home& home) {
                  const double capacity_kwh = home.battery.capacity_kwh;
                  return capacity_kwh > 0 && is_large(home) &&
                         mean_of(home.load_kw) > 20 * capacity_kwh;
                });
}

// A "home" may stand for a whole street, so these compare its values with each other where they
// can.
void warn_of_units(const std::vector<Home>& homes, Notes& notes) {
  warn_of_homes(homes, 0,
                "the battery would fill or empty within three minutes, which suggests that "
                "charge_kw or discharge_kw is in W, not kW",
                notes, [](const Home& home) {
                  return std::max(home.battery.charge_kw, home.battery.discharge_kw) >
                         20 * home.battery.capacity_kwh;
                });
  warn_of_homes(homes, 0,
                "the battery would take over 200 hours to fill, which suggests that battery_kwh is "
                "in Wh, not kWh",
                notes, [](const Home& home) {
                  const double power = std::max(home.battery.charge_kw, home.battery.discharge_kw);
                  return power > 0 && home.battery.capacity_kwh > 200 * power;
                });
  warn_of_homes(
      homes, 0, "the load is many times import_limit_kw, which suggests that it is in W, not kW",
      notes, [](const Home& home) {
        return home.import_limit_kw > 0 && mean_of(home.load_kw) > 10 * home.import_limit_kw;
      });
  warn_of_homes(
      homes, 0,
      "the solar forecast is over 100 times the load, which suggests that it is in W, not kW",
      notes, [](const Home& home) {
        return mean_of(home.pv_forecast_kw) > 100 * std::max(mean_of(home.load_kw), 1.0);
      });
  warn_of_homes(homes, 0,
                "a limit is over 1,000 times the mean load, which suggests that it is in W, not kW",
                notes, [](const Home& home) {
                  const auto is_watts = [&](double limit) {
                    return limit > 1000 && limit < 50'000 && limit > 1000 * mean_of(home.load_kw);
                  };
                  return is_watts(home.export_limit_kw) || is_watts(home.import_limit_kw) ||
                         is_watts(home.inverter_kw);
                });
  warn_of_homes(homes, 0, "wear_per_kwh is above 1, which suggests cents, or a cost per MWh", notes,
                [](const Home& home) { return home.battery.wear_per_kwh > 1; });
}

std::shared_ptr<const Table> table_of_homes(const CaseSection& section,
                                            const CaseContext& context) {
  const Setting& setting = section.require("table", "the file that lists the homes");
  const std::filesystem::path path = path_of(setting, context.files);
  auto table = context.parsed<Table>("homes\n" + path.string(),
                                     [&] { return open_home_table(context.files, path); });
  if (std::int64_t{table->rows()} * context.horizon.slots > limits::kSeriesValues) {
    setting.fail(fmt::format("its {} homes times {} slots are more than the limit of {} values",
                             table->rows(), context.horizon.slots, limits::kSeriesValues));
  }
  return table;
}

}  // namespace

Homes read_homes(const Setting& root, const CaseContext& context, Grid* grid, Notes& notes) {
  std::vector<std::string_view> keys{"table", kCurvesName, "forecast_days", "inverter",
                                     kBatteryHistoryKey};
  for (const HomeSeriesAttribute& series : kHomeSeries) {
    keys.push_back(series.name);
    if (!series.history_name.empty()) keys.push_back(series.history_name);
  }
  const CaseSection section(root, "homes", keys);
  Homes homes;
  homes.inverter =
      section.choice<Inverter>("inverter", {"two_way", "one_way"}).value_or(homes.inverter);
  homes.tariffs = read_tariffs(root, context, notes);
  std::shared_ptr<const Table> table = table_of_homes(section, context);
  HomeRows rows = read_home_rows(*table, homes.tariffs, grid, notes);
  if (!names_curves(root, *table)) table.reset();  // It is large, and so are the series.
  read_home_profiles(section, context, rows, notes);
  if (context.histories != nullptr) read_own_forecasts(root, context, rows, notes);
  homes.list = std::move(rows.homes);
  if (table) read_inverters(root, context, *table, homes.list, grid, notes);
  warn_of_loads_in_watts(homes.list, grid, notes);
  warn_of_units(homes.list, notes);
  return homes;
}

}  // namespace sunflock::internal
