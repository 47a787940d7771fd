#include "io/series/home_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/text_columns.hpp"
#include "io/text/name_index.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kWidestLongTable = 24;

struct TitleParts {
  std::string_view name;
  std::optional<PowerUnit> unit;
};

// "h1 (kWh)", "load_kw", "Load [W]" or just "kWh".
TitleParts split_unit(std::string_view title) {
  const std::size_t mark = title.find_last_of("([_ ");
  if (const auto unit = PowerUnit::parse(title.substr(mark + 1))) {
    return {mark == std::string_view::npos ? std::string_view() : trimmed(title.substr(0, mark)),
            unit};
  }
  return {title, std::nullopt};
}

bool names_quantity(std::string_view title, Quantity quantity) {
  const std::string key = name_key(split_unit(title).name);
  switch (quantity) {
    case Quantity::load:
      return is_one_of(key, {"load", "netload", "loadforecast", "consumption", "demand", "usage",
                             "import", "gc", "cl"});
    case Quantity::solar:
      return is_one_of(key, {"pv", "pvforecast", "solar", "solarforecast", "generation",
                             "production", "export", "gg"});
    case Quantity::import_limit:
      return is_one_of(key, {"import", "importlimit", "importenvelope"});
    case Quantity::export_limit:
      return is_one_of(key, {"export", "exportlimit", "exportenvelope"});
    case Quantity::reserve:
      return key == "reserve";
    case Quantity::battery:
      return is_one_of(key, {"battery", "batterypower"});
  }
  return false;
}

bool names_any_quantity(std::string_view title) {
  return is_one_of(name_key(split_unit(title).name),
                   {"", "value", "power", "energy", "reading", "limit", "forecast"});
}

bool names_values(std::string_view title) {
  const auto all = {Quantity::load,         Quantity::solar,   Quantity::import_limit,
                    Quantity::export_limit, Quantity::reserve, Quantity::battery};
  return names_any_quantity(title) || std::any_of(all.begin(), all.end(), [&](Quantity quantity) {
           return names_quantity(title, quantity);
         });
}

// A home may itself be called "home" or "site", so a long table needs a further sign.
int find_home_column(const Table& table, const std::vector<int>& columns, bool has_value_names) {
  Row first;
  table.read(0, first);
  for (const int column : columns) {
    const bool names_home = is_one_of(name_key(table.header()[column]),
                                      {"home", "homeid", "id", "nmi", "customer", "customerid",
                                       "meter", "meterid", "site", "siteid", "household", "house"});
    if (names_home && (has_value_names || !parse_number(first.text(column), DecimalMark::point)))
      return column;
  }
  return Table::kAbsent;
}

std::vector<int> choose_value_columns(const Table& table, const std::vector<int>& columns,
                                      const SeriesSource& source, Quantity quantity) {
  const auto those = [&](const auto& fits) {
    std::vector<int> found;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(found),
                 [&](int column) { return fits(table.header()[column]); });
    return found;
  };
  if (!source.column.empty()) {
    if (const int named = find_named_column(table, columns, source.column); named != Table::kAbsent)
      return {named};
    throw InputError(fmt::format("{}: no one column is named {}; there are {}",
                                 table.header_place(), in_quotes(source.column),
                                 column_names(table, columns)));
  }
  std::vector<int> found =
      those([&](std::string_view title) { return names_quantity(title, quantity); });
  if (found.size() == 2 && has_ausgrid_categories(table)) return found;
  if (found.empty()) found = those(names_any_quantity);
  if (found.empty() && columns.size() == 1)
    found = those([](std::string_view title) { return !names_values(title); });
  if (found.size() == 1) return found;
  throw InputError(fmt::format("{}: no one column fits {} among {}; name it: {}",
                               table.header_place(), source.key, column_names(table, columns),
                               source.advice("column", "...")));
}

void name_wide_columns(const Table& table, HomeColumns& found) {
  const bool all_have_units =
      std::all_of(found.values.begin(), found.values.end(),
                  [&](int column) { return split_unit(table.header()[column]).unit.has_value(); });
  found.names.reserve(found.values.size());
  for (const int column : found.values) {
    const TitleParts parts =
        all_have_units ? split_unit(table.header()[column]) : TitleParts{table.header()[column]};
    found.names.emplace_back(parts.name);
    if (parts.unit) found.units.push_back(*parts.unit);
  }
  const NameIndex index({found.names.begin(), found.names.end()});
  if (index.first_repeat() != NameIndex::kAbsent) {
    throw InputError(fmt::format("{}: the column {} occurs twice", table.header_place(),
                                 in_quotes(found.names[index.first_repeat()])));
  }
}

// "Load in W", "Energy (kWh per slot)" or "loadKWh". A bare W may be part of an address.
std::optional<PowerUnit> unit_mentioned_in(std::string_view text) {
  std::string words = ' ' + lower_case(text) + ' ';
  std::ranges::replace(words, '[', '(');
  std::ranges::replace_if(
      words,
      [](char letter) {
        return std::string_view(")]/_,.;").find(letter) != std::string_view::npos;
      },
      ' ');
  for (const std::string_view unit : {"kwh", "mwh", "wh", "kw", "mw", "w"}) {
    for (const std::string_view lead : {"(", " in ", " unit: "}) {
      if (contains_any(words, {fmt::format("{}{} ", lead, unit)})) return PowerUnit::parse(unit);
    }
  }
  if (contains_any(words, {"kwh"})) return PowerUnit::parse("kwh");
  if (contains_any(words, {" watts "})) return PowerUnit::parse("w");
  return std::nullopt;
}

std::optional<PowerUnit> unit_in_column(const Table& table) {
  if (table.columns() > static_cast<int>(kWidestLongTable)) return std::nullopt;
  const int column = table.find_column({"unit", "units", "uom"});
  Row row;
  table.read(0, row);
  const std::optional<PowerUnit> unit = PowerUnit::parse(row.text(column));
  for (int index = 1; unit && index < table.rows(); ++index) {
    table.read_start(index, column + 1, row);
    if (name_key(row.text(column)) != lower_case(unit->name))
      row.fail(column, fmt::format("it must be {}, as in the first row", unit->name));
  }
  return unit;
}

// From the name of the values' column, a column of units, the first column's name or the titles.
std::optional<PowerUnit> unit_shown(const Table& table, const HomeColumns& found) {
  std::optional<PowerUnit> unit;
  if (!found.is_wide()) unit = unit_mentioned_in(table.header()[found.values.front()]);
  if (!unit) unit = unit_in_column(table);
  if (!unit && found.is_wide() && found.values.front() > 0)
    unit = unit_mentioned_in(table.header().front());
  return unit ? unit : unit_mentioned_in(title_text(table));
}

// Whether "load_kw" or the like stands among other things than homes, such as a cost.
bool has_one_series_among_others(const Table& table, const std::vector<int>& columns,
                                 Quantity quantity) {
  const auto has_unit = [&](int column) {
    return split_unit(table.header()[column]).unit.has_value();
  };
  return !std::ranges::all_of(columns, has_unit) && std::ranges::any_of(columns, [&](int column) {
    return has_unit(column) && names_quantity(table.header()[column], quantity);
  });
}

void settle_units(const Table& table, const SeriesSource& source, Quantity quantity,
                  HomeColumns& found) {
  if (!source.unit.empty()) {
    const auto unit = PowerUnit::parse(source.unit);
    if (!unit)
      throw InputError(fmt::format("{}.unit is {}: it must be W, kW, MW, Wh, kWh or MWh",
                                   source.key, in_quotes(source.unit)));
    found.units = {*unit};
  }
  const bool is_level = quantity == Quantity::reserve;
  if (const auto unit = found.units.empty() ? unit_shown(table, found) : std::nullopt)
    found.units = {*unit};
  if (found.units.empty()) found.units = {PowerUnit{1, false, is_level ? "kWh" : "kW"}};
  for (PowerUnit& unit : found.units) unit.is_energy = unit.is_energy && !is_level;
  found.unit_text = fmt::format("{}{}", found.units.front().name,
                                found.units.front().is_energy ? " in each interval" : "");
}

}  // namespace

bool has_ausgrid_categories(const Table& table) {
  return table.columns() < 8 && table.find_column("GC") != Table::kAbsent &&
         table.find_column("GG") != Table::kAbsent;
}

HomeColumns find_home_columns(const Table& table, std::vector<int> columns,
                              const SeriesSource& source, Quantity quantity) {
  std::erase_if(columns, [&](int column) { return table.header()[column].empty(); });
  if (columns.empty())
    throw InputError(fmt::format("{}: there is no named column of values beside the times",
                                 table.header_place()));
  HomeColumns found;
  const bool is_narrow = columns.size() <= kWidestLongTable;
  const auto value_names =
      is_narrow ? std::count_if(columns.begin(), columns.end(),
                                [&](int column) { return names_values(table.header()[column]); })
                : 0;
  if (is_narrow) found.home = find_home_column(table, columns, value_names > 0);
  std::erase(columns, found.home);
  found.words = take_out_text_columns(table, columns);
  if (found.home == Table::kAbsent && source.column.empty() && value_names < count(columns) &&
      !(is_narrow && has_one_series_among_others(table, columns, quantity))) {
    found.values = std::move(columns);
    name_wide_columns(table, found);
  } else {
    found.values = choose_value_columns(table, columns, source, quantity);
    if (const auto unit = split_unit(table.header()[found.values.front()]).unit)
      found.units = {*unit};
  }
  settle_units(table, source, quantity, found);
  return found;
}

}  // namespace sunflock::internal
