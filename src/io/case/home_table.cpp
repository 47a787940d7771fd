#include "io/case/home_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/case/defaults.hpp"
#include "io/output/csv_rows.hpp"
#include "io/text/in_order.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInTask = 4096;
constexpr double kMostOverfill = 1.25;  // Of start_kwh over battery_kwh: beyond it, not a reading.

enum class Column : std::uint8_t {
  id,
  meter,
  bus,
  phase,
  tariff,
  power_factor,
  import_limit_kw,
  export_limit_kw,
  inverter_efficiency,
  inverter_kw,
  battery_kwh,
  min_kwh,
  start_kwh,
  end_kwh,
  charge_kw,
  discharge_kw,
  charge_efficiency,
  discharge_efficiency,
  wear_per_kwh,
  shortfall_risk
};
constexpr std::array<std::string_view, 20> kColumnNames = {"id",
                                                           "meter",
                                                           "bus",
                                                           "phase",
                                                           "tariff",
                                                           "power_factor",
                                                           "import_limit_kw",
                                                           "export_limit_kw",
                                                           "inverter_efficiency",
                                                           "inverter_kw",
                                                           "battery_kwh",
                                                           "min_kwh",
                                                           "start_kwh",
                                                           "end_kwh",
                                                           "charge_kw",
                                                           "discharge_kw",
                                                           "charge_efficiency",
                                                           "discharge_efficiency",
                                                           "wear_per_kwh",
                                                           "shortfall_risk"};

class HomeParser {
 public:
  HomeParser(const Table& table, const std::vector<Tariff>& tariffs, const Grid* grid)
      : grid_(grid),
        tariffs_(index_names(tariffs)),
        buses_(grid ? index_names(grid->feeder.buses) : NameIndex()) {
    table.reject_unknown_columns(kColumnNames);
    for (int index = 0; index < count(kColumnNames); ++index)
      columns_[index] = table.find_column(kColumnNames[index]);
    table.column("id");
    if (grid_ != nullptr && !has_one_bus()) table.column("bus");
    if (tariffs.size() > 1) table.column("tariff");
  }

  int column(Column which) const { return columns_[static_cast<int>(which)]; }

  void parse(const Row& row, Home& home) const {
    home.id = row.text(column(Column::id));
    if (home.id.empty()) row.fail(column(Column::id), "each home needs one");
    home.site = site(row);
    home.tariff = tariff(row);
    home.power_factor =
        number(row, Column::power_factor, kPositiveFraction).value_or(home.power_factor);
    home.import_limit_kw = limit(row, Column::import_limit_kw);
    home.export_limit_kw = limit(row, Column::export_limit_kw);
    home.inverter_kw = limit(row, Column::inverter_kw);
    home.inverter_efficiency = number(row, Column::inverter_efficiency, kPositiveFraction)
                                   .value_or(home.inverter_efficiency);
    home.shortfall_risk = number(row, Column::shortfall_risk, kPositiveFraction);
    home.battery = battery(row);
  }

 private:
  bool has_one_bus() const {
    return buses_.names().size() == 1 && buses_.names().front() == defaults::kOnlyBus;
  }

  [[noreturn]] void fail(const Row& row, Column which, std::string_view rule) const {
    row.fail(column(which),
             fmt::format("for the home {}, {}", in_quotes(row.text(column(Column::id))), rule));
  }

  std::optional<double> number(const Row& row, Column which, const Range& range) const {
    const std::string_view text = row.text(column(which));
    if (text.ends_with('%') && range.most == 1) {
      const auto percent =
          parse_number(trimmed(text.substr(0, text.size() - 1)), DecimalMark::unknown);
      if (percent && range.holds(*percent / 100)) return *percent / 100;
    }
    const std::optional<double> value = row.optional_number(column(which));
    if (value && !range.holds(*value)) fail(row, which, range.rule(*value));
    return value;
  }

  double limit(const Row& row, Column which) const {
    const std::string_view text = row.text(column(which));
    if (!text.empty() && !is_digit(text.front()) &&
        is_one_of(lower_case(text), {"inf", "infinity", "unlimited"}))
      return kNoLimit;
    return number(row, which, kNotNegative).value_or(kNoLimit);
  }

  int find_name(const Row& row, Column which, const NameIndex& known, std::string_view lack) const {
    const std::string_view name = row.text(column(which));
    int found = known.find(name);
    if (found == NameIndex::kAbsent) found = known.find(without_formula_guard(name));
    if (found != NameIndex::kAbsent) return found;
    if (name.empty()) fail(row, which, "one is needed");
    fail(row, which,
         fmt::format("{}; the nearest is {}", lack, in_quotes(nearest_word(name, known.names()))));
  }

  Site site(const Row& row) const {
    Site site;
    if (grid_ == nullptr) {
      site.bus = row.text(column(Column::bus));
    } else {
      site.bus = buses_.names()[has_one_bus() ? 0
                                              : find_name(row, Column::bus, buses_,
                                                          "the feeder has no such bus")];
    }
    if (grid_ != nullptr && grid_->phases == 1) return site;
    const auto phases = parse_phases(row.text(column(Column::phase)));
    if (!phases) fail(row, Column::phase, "it must be a, b, c or abc");
    site.phases = *phases;
    return site;
  }

  int tariff(const Row& row) const {
    if (tariffs_.names().size() == 1 && row.text(column(Column::tariff)).empty()) return 0;
    return find_name(row, Column::tariff, tariffs_, "the case has no such tariff");
  }

  Battery battery(const Row& row) const {
    Battery battery;
    battery.capacity_kwh = number(row, Column::battery_kwh, kNotNegative).value_or(0);
    battery.min_kwh = number(row, Column::min_kwh, kNotNegative).value_or(0);
    battery.start_kwh = number(row, Column::start_kwh, kNotNegative).value_or(battery.min_kwh);
    battery.end_kwh = number(row, Column::end_kwh, kNotNegative).value_or(battery.start_kwh);
    const std::optional<double> charge = number(row, Column::charge_kw, kNotNegative);
    const std::optional<double> discharge = number(row, Column::discharge_kw, kNotNegative);
    battery.charge_kw =
        charge.value_or(discharge.value_or(battery.capacity_kwh / defaults::kBatteryHours));
    battery.discharge_kw = discharge.value_or(battery.charge_kw);
    const Range& efficiency = battery.capacity_kwh > 0 ? kPositiveFraction : kFraction;
    battery.charge_efficiency =
        number(row, Column::charge_efficiency, efficiency).value_or(defaults::kBatteryEfficiency);
    battery.discharge_efficiency = number(row, Column::discharge_efficiency, efficiency)
                                       .value_or(defaults::kBatteryEfficiency);
    battery.wear_per_kwh = number(row, Column::wear_per_kwh, kNotNegative).value_or(0);
    if (battery.capacity_kwh == 0) return {};

    const auto refuse_above_capacity = [&](Column which) {
      fail(row, which,
           fmt::format("it must be at most battery_kwh, {:g}; it is in kWh, not in percent or Wh",
                       battery.capacity_kwh));
    };
    if (battery.min_kwh > battery.capacity_kwh) refuse_above_capacity(Column::min_kwh);
    if (battery.start_kwh > kMostOverfill * battery.capacity_kwh)
      refuse_above_capacity(Column::start_kwh);
    return battery;
  }

  const Grid* grid_;
  NameIndex tariffs_;
  NameIndex buses_;
  std::array<int, kColumnNames.size()> columns_{};
};

void check_distinct_ids(const Table& table, const std::vector<Home>& homes) {
  std::vector<std::string_view> ids;
  ids.reserve(homes.size());
  for (const Home& home : homes) ids.emplace_back(home.id);
  const NameIndex index(std::move(ids));
  if (index.first_repeat() == NameIndex::kAbsent) return;
  const std::string& id = homes[index.first_repeat()].id;
  Row first;
  Row second;
  table.read(index.find(id), first);
  table.read(index.first_repeat(), second);
  throw InputError(fmt::format("{}: the home {} is repeated: it is also at line {}", second.where(),
                               in_quotes(id), first.line()));
}

void describe_home_defaults(const HomeParser& parser, bool has_batteries, const Grid* grid,
                            Notes& notes) {
  std::vector<std::string> assumed;
  const auto assume = [&](Column which, const std::string& value, bool matters) {
    if (matters && parser.column(which) == Table::kAbsent)
      assumed.push_back(fmt::format("{} {}", kColumnNames[static_cast<int>(which)], value));
  };
  const std::string efficiency = fmt::format("{:g}", defaults::kBatteryEfficiency);
  assume(Column::phase, "abc", grid != nullptr && grid->phases == 3);
  assume(Column::power_factor, fmt::format("{:g}", Home().power_factor), true);
  assume(Column::import_limit_kw, "none", true);
  assume(Column::export_limit_kw, "none", true);
  assume(Column::inverter_efficiency, fmt::format("{:g}", Home().inverter_efficiency), true);
  assume(Column::start_kwh, "as min_kwh", has_batteries);
  assume(Column::end_kwh, "as start_kwh", has_batteries);
  assume(Column::charge_kw, fmt::format("to fill in {:g} hours", defaults::kBatteryHours),
         has_batteries && parser.column(Column::discharge_kw) == Table::kAbsent);
  assume(Column::charge_efficiency, efficiency, has_batteries);
  assume(Column::discharge_efficiency, efficiency, has_batteries);
  if (!assumed.empty()) notes.detail(fmt::format("assumed: {}", fmt::join(assumed, ", ")));
}

}  // namespace

std::optional<Phases> parse_phases(std::string_view text) {
  const std::string key = name_key(text);
  if (key.size() == 2 && key[0] == 'l' && key[1] >= '1' && key[1] <= '3')
    return single_phase(key[1] - '1');
  Phases phases = Phases::none;
  for (const char letter : key) {
    if (letter < 'a' || letter > 'c') return std::nullopt;
    phases = phases | single_phase(letter - 'a');
  }
  return key.empty() ? Phases::abc : phases;
}

Table open_home_table(const FileSystem& files, const std::filesystem::path& path) {
  return Table(files.text(path), {.header_words = {kColumnNames.begin(), kColumnNames.end()}});
}

HomeRows read_home_rows(const Table& table, const std::vector<Tariff>& tariffs, const Grid* grid,
                        Notes& notes) {
  const HomeParser parser(table, tariffs, grid);
  if (table.rows() == 0)
    throw InputError(fmt::format("{}: there are no homes below the header", table.header_place()));
  if (table.rows() > limits::kHomes) {
    throw InputError(fmt::format("{}: there are {} homes, more than the limit of {}", table.name(),
                                 table.rows(), limits::kHomes));
  }
  HomeRows rows;
  rows.homes.resize(table.rows());
  if (parser.column(Column::meter) != Table::kAbsent) rows.meters.resize(table.rows());
  parallel_chunks(table.rows(), kHomesInTask, [&](int first, int end) {
    Row row;
    for (int index = first; index < end; ++index) {
      table.read(index, row);
      parser.parse(row, rows.homes[index]);
      if (!rows.meters.empty()) rows.meters[index] = row.text(parser.column(Column::meter));
    }
  });
  check_distinct_ids(table, rows.homes);

  double capacity_kwh = 0;
  std::size_t batteries = 0;
  for (const Home& home : rows.homes) {
    capacity_kwh += home.battery.capacity_kwh;
    batteries += home.battery.capacity_kwh > 0 ? 1 : 0;
  }
  notes.heading("homes", fmt::format("{} ({}): {}, {} with a battery, {:g} kWh in all",
                                     table.name(), table.dialect(),
                                     counted(rows.homes.size(), "home"), batteries, capacity_kwh));
  describe_home_defaults(parser, batteries > 0, grid, notes);
  return rows;
}

}  // namespace sunflock::internal
