#include "io/case/home_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/case/defaults.hpp"
#include "io/case/inverter_curves.hpp"
#include "io/output/csv_rows.hpp"
#include "io/text/in_order.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInTask = 4096;

// The columns that place a home, and those that inverter_curves.cpp reads. Its attributes' follow.
enum class Column : std::uint8_t { id, meter, bus, phase, tariff, feeder };
constexpr int kPlaceColumns = 8;

constexpr auto kColumnNames = [] {
  std::array<std::string_view, kPlaceColumns + std::size(kHomeAttributes)> names{
      "id", "meter", "bus", "phase", "tariff", "feeder", kCurvesName, kInverterKvaColumn};
  std::ranges::transform(kHomeAttributes, names.begin() + kPlaceColumns, &HomeAttribute::name);
  return names;
}();

class HomeParser {
 public:
  HomeParser(const Table& table, const std::vector<Tariff>& tariffs, const Grid* grid)
      : grid_(grid),
        tariffs_(index_names(tariffs)),
        buses_(grid ? index_names(grid->feeder.buses) : NameIndex()) {
    for (int index = 0; index < count(kColumnNames); ++index)
      columns_[index] = table.find_column(kColumnNames[index]);
    table.column("id");
    if (grid_ != nullptr && !has_one_bus()) table.column("bus");
    if (tariffs.size() > 1) table.column("tariff");
  }

  int column(Column which) const { return columns_[static_cast<int>(which)]; }
  int column(const HomeAttribute& attribute) const {
    return columns_[kPlaceColumns + (&attribute - kHomeAttributes)];
  }

  void parse(const Row& row, Home& home) const {
    home.id = row.text(column(Column::id));
    if (home.id.empty() || home.id == "#N/A") row.fail(column(Column::id), "each home needs one");
    home.site = site(row);
    home.tariff = tariff(row);
    for (const HomeAttribute& attribute : kHomeAttributes) {
      attribute.field.set(home, number(row, attribute, home));
    }
    fill_defaults(home);
    check_stored_energy(row, home);
  }

 private:
  bool has_one_bus() const {
    return buses_.names().size() == 1 && buses_.names().front() == defaults::kOnlyBus;
  }

  [[noreturn]] void fail(const Row& row, const auto& which, std::string_view rule) const {
    row.fail(column(which),
             fmt::format("for the home {}, {}", in_quotes(row.text(column(Column::id))), rule));
  }

  // NaN for an empty cell.
  double number(const Row& row, const HomeAttribute& attribute, const Home& home) const {
    const std::string_view text = row.text(column(attribute));
    Range range = attribute.range;
    if (range.most == kNoLimit) {
      if (!text.empty() && !is_digit(text.front()) &&
          is_one_of(lower_case(text), {"inf", "infinity", "unlimited"}))
        return kNoLimit;
      range.most = kLargestValue;
    }
    // Tables fill the row of a home without a battery with zeros.
    if (attribute.field.is_of_battery() && !(home.battery.capacity_kwh > 0))
      range.excludes_least = false;
    if (text.ends_with('%') && range.most == 1) {
      const auto percent =
          parse_number(trimmed(text.substr(0, text.size() - 1)), DecimalMark::unknown);
      if (percent && range.holds(*percent / 100)) return *percent / 100;
    }
    const std::optional<double> value = row.optional_number(column(attribute));
    if (value && !range.holds(*value)) fail(row, attribute, range.rule(*value));
    return value.value_or(kMissing);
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

  // In a portfolio, a bus's name starts with its feeder's.
  std::string bus_name(const Row& row) const {
    const std::string_view feeder = without_formula_guard(row.text(column(Column::feeder)));
    const std::string_view bus = row.text(column(Column::bus));
    return feeder.empty() ? std::string(bus)
                          : fmt::format("{}/{}", feeder, without_formula_guard(bus));
  }

  int portfolio_bus(const Row& row) const {
    const std::string name = bus_name(row);
    const int found = buses_.find(name.empty() ? defaults::kOnlyBus : without_formula_guard(name));
    if (found != NameIndex::kAbsent) return found;
    if (row.text(column(Column::feeder)).empty()) {
      fail(row, Column::bus,
           "a bus needs its feeder too; leave both empty for a home on no known feeder");
    }
    find_name(row, Column::feeder, index_names(grid_->parts), "the case has no such feeder");
    if (row.text(column(Column::bus)).empty()) fail(row, Column::bus, "one is needed");
    fail(row, Column::bus,
         "its feeder has no such bus; the nearest is " +
             in_quotes(nearest_word(name, buses_.names())));
  }

  Site site(const Row& row) const {
    Site site;
    if (grid_ == nullptr) {
      site.bus = bus_name(row);
    } else if (!grid_->parts.empty()) {
      const int bus = portfolio_bus(row);
      site.bus = buses_.names()[bus];
      if (grid_->phases_at(bus) == 1) return site;
    } else if (!row.text(column(Column::feeder)).empty()) {
      fail(row, Column::feeder, "a feeder has a name only in a table such as [feeders.north]");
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

  void check_stored_energy(const Row& row, const Home& home) const {
    const double capacity_kwh = home.battery.capacity_kwh;
    if (capacity_kwh == 0) return;
    for (const HomeAttribute& attribute : kHomeAttributes) {
      if (attribute.most_of_capacity == kNoLimit ||
          attribute.field.get(home) <= attribute.most_of_capacity * capacity_kwh)
        continue;
      fail(row, attribute,
           fmt::format("it must be at most battery_kwh, {:g}; it is in kWh, not in percent or Wh",
                       capacity_kwh));
    }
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

// Empty where the default comes from a column that the table has, and a rule would otherwise apply.
std::string assumed_value(const HomeParser& parser, const HomeAttribute& attribute) {
  const AttributeDefault& otherwise = attribute.otherwise;
  if (otherwise.rule != nullptr) {
    const HomeAttribute* other = find_attribute(otherwise.same_as);
    const bool is_copied = other != nullptr && parser.column(*other) != Table::kAbsent;
    return is_copied ? "" : std::string(otherwise.text);
  }
  if (!otherwise.same_as.empty()) return fmt::format("as {}", otherwise.same_as);
  const double value = default_value(attribute, Home());
  return value == kNoLimit ? "none" : fmt::format("{:g}", value);
}

void describe_home_defaults(const HomeParser& parser, bool has_batteries, const Grid* grid,
                            Notes& notes) {
  std::vector<std::string> assumed;
  if (grid != nullptr && grid->phases == 3 && parser.column(Column::phase) == Table::kAbsent)
    assumed.emplace_back("phase abc");
  for (const HomeAttribute& attribute : kHomeAttributes) {
    if (!attribute.otherwise.is_listed || parser.column(attribute) != Table::kAbsent) continue;
    if (attribute.field.is_of_battery() && !has_batteries) continue;
    const std::string value = assumed_value(parser, attribute);
    if (!value.empty()) assumed.push_back(fmt::format("{} {}", attribute.name, value));
  }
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
  table.reject_unknown_columns(kColumnNames, &notes.warnings);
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
