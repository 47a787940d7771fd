#include "io/series/home_formats/home_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/series/tables/mixed_rows.hpp"
#include "io/series/tables/quality_flags.hpp"
#include "io/text/name_index.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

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
    if (names_home && first.text(column).empty() && distinct_cells(table, column, 2).size() == 1)
      continue;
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
  const TitleRank rank = [&](std::string_view title) { return rank_as(title, quantity); };
  std::vector<int> found = stated_value_columns(table, columns, source, rank);
  if (!found.empty()) return found;
  found = those([&](std::string_view title) { return names_quantity(title, quantity); });
  if (found.size() == 2 && has_ausgrid_categories(table)) return found;
  if (found.empty()) found = those(names_any_quantity);
  if (found.empty() && columns.size() == 1)
    found = those([](std::string_view title) { return !names_values(title); });
  if (found.size() == 1) return found;
  const int likeliest = likeliest_column(table, found.empty() ? columns : found, rank);
  throw Question(fmt::format("{}: no one column fits {} among {}; give its name or its number",
                             table.header_place(), source.key, column_names(table, columns)),
                 source.with(&SeriesSource::column, column_reference(table, likeliest)));
}

void name_wide_columns(const Table& table, const SeriesSource& source, Quantity quantity,
                       HomeColumns& found) {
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
  if (index.first_repeat() == NameIndex::kAbsent) return;
  const std::string& name = found.names[index.first_repeat()];
  const std::string cause =
      fmt::format("{}: the column {} occurs twice", table.header_place(), in_quotes(name));
  if (rank_as(name, quantity) <= 0) throw InputError(cause);
  const int likeliest = likeliest_column(
      table, found.values, [&](std::string_view title) { return rank_as(title, quantity); });
  throw Question(cause + "; give the number of the one to read",
                 source.with(&SeriesSource::column, column_reference(table, likeliest)));
}

// Flags may be numbers, and are no homes.
void take_out_flags(const Table& table, std::vector<int>& columns, std::vector<int>& others) {
  const auto is_flag = [&](int column) { return names_quality(table.header()[column]); };
  if (std::ranges::all_of(columns, is_flag)) return;
  std::ranges::copy_if(columns, std::back_inserter(others), is_flag);
  std::erase_if(columns, is_flag);
}

// Whether "load_kw" or the like stands among other things than homes, such as a cost.
bool has_one_series_among_others(const Table& table, const std::vector<int>& columns,
                                 Quantity quantity) {
  const auto has_unit = [&](int column) {
    return split_unit(table.header()[column]).unit.has_value();
  };
  const auto named = std::ranges::find_if(columns, [&](int column) {
    return has_unit(column) && names_quantity(table.header()[column], quantity);
  });
  if (named == columns.end() || std::ranges::all_of(columns, has_unit)) return false;
  const int rank = rank_as(table.header()[*named], quantity);
  return std::ranges::none_of(columns, [&](int column) {
    return column != *named && rank_as(table.header()[column], quantity) >= rank;
  });
}

// The direction of a register: E1 and B1 in Australia, or an OBIS code such as 1-1:2.8.0.
int direction_of_code(std::string_view name) {
  const std::string_view code = name.substr(name.find_last_of("#:") + 1);
  if (code.size() == 2 && is_digit(code[1])) return code[0] == 'E' ? 1 : code[0] == 'B' ? -1 : 0;
  const auto is_obis = [&](std::string_view group) {
    return code.starts_with(group) && is_one_of(code.substr(2, 2), {"8.", "9.", "29", "7."});
  };
  return is_obis("1.") ? 1 : is_obis("2.") ? -1 : 0;
}

}  // namespace

int direction_in(std::string_view name) {
  const bool draws = has_word(
      name, {"import",   "imported",  "consumption", "consumed", "usage",        "used",
             "load",     "demand",    "delivered",   "afname",   "verbruik",     "levering",
             "bezug",    "netzbezug", "verbrauch",   "consumo",  "consommation", "soutirage",
             "prelievo", "forbruk",   "förbrukning", "use",      "pobór"});
  const bool sends = has_word(
      name, {"export",     "exported", "generation",    "generated",   "produced",  "production",
             "solar",      "pv",       "yield",         "received",    "returned",  "feed",
             "injection",  "injectie", "teruglevering", "einspeisung", "erzeugung", "ertrag",
             "immissione", "vertido",  "oddanie"});
  return (draws ? 1 : 0) - (sends ? 1 : 0);
}

int rank_as(std::string_view name, Quantity quantity) {
  if (names_irradiance(name) ||
      has_word(name, {"cost", "price", "id", "number", "serial", "gas", "reactive", "voltage"}))
    return -8;
  const bool sends = quantity == Quantity::solar || quantity == Quantity::export_limit;
  const auto unit = unit_mentioned_in(name) ? unit_mentioned_in(name) : unit_among_words(name);
  if (!unit && !foreign_unit_in(name).empty()) return -8;
  const bool is_amount = has_word(name, {"value", "valeur", "wert", "volume", "energy", "power",
                                         "reading", "state", "quantity"});
  const bool is_total = has_word(name, {"today", "daily", "lifetime", "total", "cumulative"});
  const int direction = direction_in(name) != 0 ? direction_in(name) : direction_of_code(name);
  return (sends ? -4 : 4) * direction + (unit ? 2 : 0) + (is_amount ? 1 : 0) - (is_total ? 1 : 0);
}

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
  if (!source.home_column.empty()) {
    found.home = column_of_option(table, "home_column", source.home_column);
  } else if (is_narrow) {
    found.home = find_home_column(table, columns, value_names > 0 || has_interval_values(table));
  }
  std::erase(columns, found.home);
  if (columns.empty())
    throw InputError(
        fmt::format("{}: there is no column of values beside the homes", table.header_place()));
  found.words = take_out_text_columns(table, columns);
  found.others = found.words;
  if (is_narrow && source.column.empty()) take_out_flags(table, columns, found.others);
  const auto names_a_value = [&](int column) { return names_values(table.header()[column]); };
  const bool has_one_value = found.home != Table::kAbsent || !source.column.empty() ||
                             has_interval_values(table) ||
                             (is_narrow && (std::ranges::all_of(columns, names_a_value) ||
                                            has_one_series_among_others(table, columns, quantity)));
  if (has_one_value) {
    found.values = choose_value_columns(table, columns, source, quantity);
    std::ranges::copy_if(columns, std::back_inserter(found.others),
                         [&](int column) { return std::ranges::count(found.values, column) == 0; });
  } else {
    found.values = std::move(columns);
    name_wide_columns(table, source, quantity, found);
  }
  return found;
}

}  // namespace sunflock::internal
