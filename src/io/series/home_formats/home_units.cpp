#include "io/series/home_formats/home_units.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/tables/columns.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/series/tables/mixed_rows.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

std::optional<PowerUnit> unit_in_cell(std::string_view cell) {
  const auto unit = split_unit(cell).unit;
  return unit ? unit : unit_mentioned_in(cell);
}

bool names_units(std::string_view title) {
  return has_word(title,
                  {"unit", "units", "uom", "einheit", "eenheid", "unité", "unite", "unidad"});
}

// A column of units, of several the first after the values; or any column of words that names one.
int find_unit_column(const Table& table, const HomeColumns& found, const Row& first) {
  const auto rank = [&](int column) {
    const std::string_view title = table.header()[column];
    const bool is_of_units = names_units(title) && !has_word(title, {"price", "cost"});
    const std::string_view cell = first.text(column);  // A lone W may be a flag, or the west.
    const bool shows_unit = !names_remarks(title) && (unit_mentioned_in(cell) ||
                                                      (cell.size() > 1 && PowerUnit::parse(cell)));
    if (!is_of_units && !shows_unit) return std::pair(0, 0);
    const int distance = column - found.values.front();
    return std::pair(is_of_units ? 2 : 1, distance > 0 ? -distance : distance - table.columns());
  };
  if (found.words.empty()) return Table::kAbsent;
  const int column = std::ranges::max(found.words, {}, rank);
  return rank(column).first > 0 ? column : Table::kAbsent;
}

[[noreturn]] void refuse_foreign_unit(const Table& table, int column, std::string_view unit,
                                      const SeriesSource& source) {
  throw InputError(
      fmt::format("{}: {} is in {}, which is no unit of electric power or energy; {} needs W, kW, "
                  "Wh or kWh, so "
                  "choose another column, or state a unit and a factor",
                  table.header_place(), in_quotes(table.header()[column]), unit, source.key));
}

std::optional<PowerUnit> unit_in_column(const Table& table, const HomeColumns& found,
                                        const SeriesSource& source, Quantity quantity) {
  Row row;
  table.read(0, row);
  const int column = find_unit_column(table, found, row);
  if (column == Table::kAbsent) return std::nullopt;
  std::optional<PowerUnit> unit;
  std::string last;
  for (int index = 0; index < table.rows(); ++index) {
    table.read_start(index, column + 1, row);
    if (row.text(column) == last || is_missing_value(row.text(column))) continue;
    const std::optional<PowerUnit> own = unit_in_cell(row.text(column));
    if (last.empty()) unit = own;
    last = row.text(column);
    if (own.value_or(PowerUnit{.name = ""}).name == unit.value_or(PowerUnit{.name = ""}).name)
      continue;
    if (source.is_trial || !own || !unit || own->is_energy != unit->is_energy)
      ask_which_rows(table, column, source,
                     [&](std::string_view cell) { return rank_as(cell, quantity); });
    row.fail(column, fmt::format("it must be {}, as in the first row", unit->name));
  }
  if (!unit && !foreign_unit_in(last).empty())
    refuse_foreign_unit(table, found.values.front(), last, source);
  return unit;
}

std::optional<PowerUnit> unit_in_titles(const Table& table) {
  if (const auto unit = unit_mentioned_in(title_text(table))) return unit;
  std::optional<PowerUnit> unit;
  for (const std::string& cell : title_cells(table)) {
    const auto own = PowerUnit::parse(cell);
    if (own && unit && own->name != unit->name) return std::nullopt;
    if (own) unit = own;
  }
  return unit;
}

// From the name of the values' column, a column of units, the first column's name or the titles.
std::optional<PowerUnit> unit_shown(const Table& table, const HomeColumns& found, int column,
                                    const SeriesSource& source, Quantity quantity) {
  const std::string_view title = found.is_wide() ? "" : table.header()[column];
  std::optional<PowerUnit> unit = unit_in_cell(title);
  if (!unit) unit = unit_in_column(table, found, source, quantity);
  if (!unit) unit = unit_among_words(title);
  if (!unit && !foreign_unit_in(title).empty())
    refuse_foreign_unit(table, column, foreign_unit_in(title), source);
  if (!unit && column > 0 && (found.is_wide() || has_interval_values(table)))
    unit = unit_mentioned_in(table.header().front());
  return unit ? unit : unit_in_titles(table);
}

void check_is_power(const Table& table, int column, const SeriesSource& source,
                    HomeColumns& found) {
  const std::string_view title = table.header()[column];
  if (source.factor) return;
  if (names_irradiance(title)) {
    throw InputError(fmt::format(
        "{}: {} is the sunlight on a square metre, not a home's power. Use the panels' output; or "
        R"(state unit = "W", and as factor the panels' kWp times about 0.8)",
        table.header_place(), in_quotes(title)));
  }
  if (contains_any(name_key(title), {"kwhkwp", "kwkwp", "wkwp", "perkwp"})) {
    found.warnings.push_back(
        fmt::format("{}: {} is for each kWp of panels, so it needs their size as its factor",
                    table.header_place(), in_quotes(title)));
  }
}

void doubt_unknown_unit(const Table& table, const SeriesSource& source, HomeColumns& found) {
  Row first;
  table.read(0, first);
  const int column = find_unit_column(table, found, first);
  if (column == Table::kAbsent) return;
  raise_doubt(
      fmt::format("{}: {} is {}, which is no unit that is known, so kW is taken; state the unit",
                  first.where(), in_quotes(table.header()[column]), in_quotes(first.text(column))),
      source.with(&SeriesSource::unit, "kWh"), found.warnings);
}

PowerUnit stated_unit(const SeriesSource& source) {
  if (const auto unit = PowerUnit::parse(source.unit)) return *unit;
  throw InputError(fmt::format("{}.unit is {}: it must be W, kW, MW, Wh, kWh or MWh", source.key,
                               in_quotes(source.unit)));
}

Measure measure_of(std::span<const PowerUnit> units) {
  if (units.empty()) return Measure::unshown;
  return units.front().is_energy ? Measure::energy : Measure::power;
}

}  // namespace

void settle_units(const Table& table, const SeriesSource& source, Quantity quantity,
                  HomeColumns& found) {
  const bool is_total = source.cumulative.value_or(false);
  const bool is_level = quantity == Quantity::reserve || is_total;
  const std::vector<int> columns =
      found.is_wide() ? std::vector{found.values.front()} : found.values;
  if (!found.is_wide()) {
    for (const int column : columns) check_is_power(table, column, source, found);
  }
  if (!source.unit.empty()) {
    found.units = {stated_unit(source)};
  } else if (found.units.empty()) {
    for (const int column : columns) {
      if (const auto unit = unit_shown(table, found, column, source, quantity))
        found.units.push_back(*unit);
    }
    if (found.units.empty() && !is_level) doubt_unknown_unit(table, source, found);
    if (found.units.size() < columns.size())
      found.units.resize(std::min<std::size_t>(found.units.size(), 1));
  }
  const auto is_other_kind = [&](const PowerUnit& unit) {
    return unit.is_energy != found.units.front().is_energy;
  };
  if (!found.is_wide() && std::ranges::any_of(found.units, is_other_kind)) {
    throw InputError(
        fmt::format("{}: the columns to be added ({}) must all be power, or all energy",
                    table.header_place(), column_names(table, columns)));
  }
  found.measure = measure_of(found.units);
  if (is_total && found.measure == Measure::power) {
    throw InputError(fmt::format("{}: a running total needs a unit of energy, not {}",
                                 table.header_place(), found.units.front().name));
  }
  if (found.units.empty()) found.units = {PowerUnit{1, false, is_level ? "kWh" : "kW"}};
  for (PowerUnit& unit : found.units) unit.is_energy = unit.is_energy && !is_level;
  found.unit_text = fmt::format("{}{}", found.units.front().name,
                                is_total                        ? " as a running total"
                                : found.units.front().is_energy ? " in each interval"
                                                                : "");
}

}  // namespace sunflock::internal
