#include "io/example/example_case.hpp"
#include "io/text/toml_string.hpp"

#include <fmt/format.h>

#include "io/example/baran_wu.hpp"
#include "io/example/example_fleet.hpp"
#include "io/example/synthetic.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/output/csv_writer.hpp"
#include "io/text/clock.hpp"

namespace sunflock::internal {
namespace {

using std::filesystem::path;

constexpr UnixSeconds kExampleStart = 1'736'863'200;  // 2025-01-15T00:00:00+10:00
constexpr int kExampleOffsetSeconds = 10 * kHourSeconds;
constexpr int kExampleSlotSeconds = kDaySeconds / kExampleSlots;
constexpr int kExampleHistoryDays = 90;
constexpr int kDaysBeforeReadings = 30;  // Prices that every day with readings has behind it.
constexpr int kExampleReadingDays = 42;
constexpr int kExampleSolarSamples = 1000;
constexpr int kExampleDecimals = 4;

constexpr std::string_view kCaseTemplate = R"(# A sunflock case. Plan it with:
#
#     sunflock plan case.toml --out plan
#
# The homes, prices and solar history are SYNTHETIC: replace them with your own, and see what was
# understood with `sunflock check case.toml`. Paths are relative to this file. Power is in kW and
# positive when drawn from the grid, energy is in kWh, and prices are per kWh.
format = 1

[horizon]
start = {start}
slots = 48
slot_minutes = 30
# time_zone = "Australia/Sydney"  # The clock of the tariffs. By default, the offset of start.

# Without this section, all homes are on one bus.
[feeder]
{feeder}voltage_min_pu = {voltage_min}
voltage_max_pu = {voltage_max}
ratings = true  # Keep lines and transformers within the ratings that the file gives.
# import_limit_kw = 2000  # At the head of the feeder.
# export_limit_kw = 1000

[market]
position = "homes"  # Bid for the homes' own meters. "port" bids for the feeder, with its losses.
history = "synthetic_prices.csv"  # A file, a folder or a list. Markets' own downloads work too.
history_days = {history_days}
floor_per_kwh = -1.0  # The market's lowest and highest possible prices.
cap_per_kwh = 15.0
radius_per_kwh = 0.01  # How far prices may stray from the history. 0 trusts it fully.
risk_weight = 0.5  # The market cost is the mean plus this times the mean of the worst days,
risk_tail = 0.1  # which are this fraction of all days.

[solar]
history = "synthetic_solar.csv"  # Past forecasts and outcomes. Or give `margin = 0.1` instead.
shortfall_risk = 0.2  # The accepted chance of less sun than the plan counts on.
radius = 0.005  # How far forecast errors may stray from the history.

# Each home's peak is {load_percent:.3g}% of the load at its place, which the feeder can carry.
[homes]
table = "homes.csv"
{load_key} = "synthetic_load.csv"  # A column for each home.
{pv_key} = "synthetic_pv.csv"  # A home with no column has no panels.

# The homes' table names each home's tariff. A price holds from its time to the next.
[tariffs.time_of_use]
import_per_kwh = {{ "07:00" = 0.22, "15:00" = 0.45, "21:00" = 0.22, "23:00" = 0.14 }}
export_per_kwh = 0.06

[settlement]
home_share = 0.5  # The homes' share of the gain that is left once each is made whole.

[solver]
gap = 0.0001  # Stop when the plan is proved to be this near the best.
# time_limit_s = 60
)";

std::string feeder_keys(const std::string& file, const FeederOptions& options, int phases) {
  std::string keys = "file = " + toml_string(file) + '\n';
  if (options.base_kv) keys += fmt::format("base_kv = {}  # Line to line.\n", *options.base_kv);
  if (options.source_bus) keys += "source_bus = " + toml_string(*options.source_bus) + '\n';
  if (options.source_pu) keys += fmt::format("source_pu = {}\n", *options.source_pu);
  return keys + fmt::format("phases = {}  # 1 for a balanced equivalent, or 3.\n", phases);
}

std::string example_stamp(int slot) {
  return Zone(kExampleOffsetSeconds).format(kExampleStart + kExampleSlotSeconds * slot);
}

std::string example_home_id(int home) { return fmt::format("home{}", home + 1); }

void write_homes_table(const path& file, const ExampleFleet& fleet) {
  std::vector<std::string> columns{"id", "bus"};
  if (fleet.phases == 3) columns.emplace_back("phase");
  columns.insert(columns.end(), {"tariff", "power_factor", "inverter_efficiency", "battery_kwh",
                                 "min_kwh", "start_kwh", "charge_kw", "discharge_kw",
                                 "charge_efficiency", "discharge_efficiency"});
  CsvWriter table(file, columns);
  for (int index = 0; index < count(fleet.homes); ++index) {
    const ExampleHome& home = fleet.homes[index];
    CsvRows& row = table.row().text(example_home_id(index)).text(home.site.bus);
    if (fleet.phases == 3) row.text(phase_letters(home.site.phases));
    row.text("time_of_use").number(home.power_factor, kExampleDecimals).number(0.97);
    const double kwh = home.battery_kwh;
    for (const double value : {kwh, 0.1 * kwh, 0.3 * kwh, 0.4 * kwh, 0.4 * kwh, 0.95, 0.95}) {
      row.number(kwh > 0 ? std::optional(value) : std::nullopt, kExampleDecimals);
    }
    row.end_row();
  }
  table.close();
}

// A column for each home whose row is not all zero.
void write_home_series(const path& file, const Matrix& power_kw, int first_slot) {
  std::vector<int> homes;
  std::vector<std::string> columns{"time"};
  for (int home = 0; home < power_kw.rows(); ++home) {
    if (std::ranges::max(power_kw.row(home)) == 0) continue;
    homes.push_back(home);
    columns.push_back(example_home_id(home));
  }
  CsvWriter table(file, columns);
  for (int slot = 0; slot < power_kw.columns(); ++slot) {
    CsvRows& row = table.row().cell(example_stamp(first_slot + slot));
    for (const int home : homes) row.number(power_kw(home, slot), kExampleDecimals);
    row.end_row();
  }
  table.close();
}

void write_histories(const path& folder) {
  const Matrix history = synthetic_prices(kExampleHistoryDays);
  CsvWriter prices(folder / "synthetic_prices.csv", {"time", "price_per_kwh"});
  int slot = -count(history.values());
  for (const double price : history.values()) {
    prices.row().cell(example_stamp(slot++)).number(price, kExampleDecimals).end_row();
  }
  prices.close();

  CsvWriter solar(folder / "synthetic_solar.csv", {"forecast", "actual"});
  for (const auto& [forecast, actual] : synthetic_solar_history(kExampleSolarSamples)) {
    solar.row().number(forecast, kExampleDecimals).number(actual, kExampleDecimals).end_row();
  }
  solar.close();
}

// `note` says where the feeder is from.
ExampleOutline write_case_files(const path& folder, ExampleSeries series, const FeederFile& feeder,
                                const std::string& file, const FeederOptions& options,
                                std::string_view note) {
  ExampleFleet fleet = make_example_fleet(feeder);
  const bool has_readings = series == ExampleSeries::readings;
  if (has_readings) {
    fleet.load_kw = synthetic_load_readings(fleet.load_kw, kExampleReadingDays);
    fleet.pv_forecast_kw = synthetic_solar_readings(fleet.pv_forecast_kw, kExampleReadingDays);
  }
  const int first_slot = has_readings ? -kExampleReadingDays * kExampleSlots : 0;
  write_homes_table(folder / "homes.csv", fleet);
  write_home_series(folder / "synthetic_load.csv", fleet.load_kw, first_slot);
  write_home_series(folder / "synthetic_pv.csv", fleet.pv_forecast_kw, first_slot);
  write_histories(folder);
  write_file(folder / "case.toml",
             fmt::format(
                 kCaseTemplate, fmt::arg("start", example_stamp(0)),
                 fmt::arg("feeder",
                          fmt::format("# {}\n{}", note, feeder_keys(file, options, fleet.phases))),
                 fmt::arg("voltage_min", fleet.voltage_min_pu),
                 fmt::arg("voltage_max", fleet.voltage_max_pu),
                 fmt::arg("load_key", has_readings ? "load_history" : "load_kw"),
                 fmt::arg("pv_key", has_readings ? "pv_history" : "pv_forecast_kw"),
                 fmt::arg("history_days", has_readings ? kDaysBeforeReadings : kExampleHistoryDays),
                 fmt::arg("load_percent", 100 * fleet.load_scale)));
  return {count(fleet.homes), count(feeder.feeder.buses), fleet.warnings};
}

// Writes the table of lines, and gives what the reader makes of it, with the published loads.
FeederFile write_baran_wu(const path& file, const FeederOptions& options) {
  CsvWriter lines(file, {"from", "to", "r_ohm", "x_ohm"});
  for (const BaranWuSection& line : kBaranWuSections) {
    lines.row().number(line.from).number(line.to).number(line.r_ohm).number(line.x_ohm).end_row();
  }
  lines.close();

  FeederFile result = read_feeder({}, file, options);
  const std::vector<Bus>& buses = result.feeder.buses;
  for (const BaranWuSection& section : kBaranWuSections) {
    const auto bus = std::ranges::find(buses, std::to_string(section.to), &Bus::name);
    result.feeder.loads.push_back({.bus = static_cast<int>(bus - buses.begin()),
                                   .kva = {section.load_kw, section.load_kvar}});
  }
  return result;
}

}  // namespace

ExampleOutline write_example(const path& folder, ExampleSeries series) {
  AtomicFolder staged(folder, kUsersFolder);
  const FeederOptions options{.base_kv = kBaranWuKv, .source_bus = "1", .source_pu = 1};
  const FeederFile feeder = write_baran_wu(staged.path() / "lines.csv", options);
  ExampleOutline outline = write_case_files(
      staged.path(), series, feeder, "lines.csv", options,
      "Baran and Wu's 33-bus feeder (1989). MATPOWER, pandapower and OpenDSS files work too.");
  staged.commit();
  return outline;
}

ExampleOutline write_example(const path& folder, ExampleSeries series, const path& feeder,
                             const FeederOptions& options) {
  const FeederFile file = read_feeder({}, feeder, options);
  AtomicFolder staged(folder, kUsersFolder);
  ExampleOutline outline = write_case_files(
      staged.path(), series, file, std::filesystem::weakly_canonical(feeder), options,
      "Read as " + file.format + ". The homes replace the file's own loads.");
  staged.commit();
  return outline;
}

}  // namespace sunflock::internal
