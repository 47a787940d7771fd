#include "io/series/tables/series_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/tables/columns.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

void keep_chosen_rows(Table& table, const SeriesSource& source, std::size_t which) {
  const RowChoice& choice = source.where[which];
  const int column = column_of_option(table, "where", choice.column);
  std::vector<std::string> wanted(choice.values.size());
  std::ranges::transform(choice.values, wanted.begin(), lower_case);
  const std::vector<std::string> present = distinct_cells(table, column, 200);
  std::vector<bool> is_found(wanted.size());
  table.keep_rows([&](const Row& row) {
    const auto found = std::ranges::find(wanted, lower_case(row.text(column)));
    if (found != wanted.end()) is_found[found - wanted.begin()] = true;
    return found != wanted.end();
  });
  const std::vector<std::string_view> known(present.begin(), present.end());
  for (std::size_t index = 0; index < wanted.size() && !known.empty(); ++index) {
    // One file of several may lack a value of the list, but then it has nothing like it either.
    const std::string_view nearest = nearest_word(wanted[index], known);
    const bool is_slip = std::ranges::count(wanted, lower_case(nearest)) == 0 &&
                         is_near_word(wanted[index], nearest);
    if (is_found[index] || (table.rows() > 0 && !is_slip)) continue;
    std::vector<std::string> shown(present.size());
    std::ranges::transform(present, shown.begin(), in_quotes);
    SeriesSource answer = source;
    answer.where[which].values[index] = nearest;
    throw Question(fmt::format("{}: no row has {} in the column {}, which holds {}; pick one",
                               table.header_place(), in_quotes(choice.values[index]),
                               in_quotes(choice.column), short_list(shown, 12)),
                   answer);
  }
}

// The "kWh" of "0.3 kWh".
std::string_view unit_after_number(std::string_view cell) {
  const std::size_t end = cell.find_last_of("0123456789") + 1;
  const std::string_view unit = trimmed(cell.substr(end));
  const std::string key = name_key(unit);
  const bool is_unit =
      is_one_of(key, {"w", "kw", "mw", "wh"}) || key.ends_with("kwh") || key.ends_with("mwh");
  return is_unit && parse_number(cell.substr(0, end), DecimalMark::point) ? unit : "";
}

// A cell with another unit than its column's first stays as it is, and is refused if it is read.
void move_units_to_header(Table& table) {
  constexpr int kMostColumns = 64;
  if (table.columns() > kMostColumns || table.rows() == 0) return;
  Row first;
  table.read_start(0, table.columns(), first);
  std::vector<std::string> units(table.columns());
  std::vector<std::string> header(table.header().begin(), table.header().end());
  for (int column = 0; column < table.columns(); ++column) {
    units[column] = unit_after_number(first.text(column));
    if (!units[column].empty()) header[column] += fmt::format(" ({})", units[column]);
  }
  if (std::ranges::equal(header, table.header())) return;
  std::vector<std::string_view> cells(header.size());
  table.remake_rows(std::move(header), [&](const Row& row, const Table::AddRow& add) {
    for (int column = 0; column < std::ssize(cells); ++column) {
      cells[column] = row.text(column);
      if (unit_after_number(cells[column]) == units[column])
        cells[column].remove_suffix(units[column].size());
    }
    add(cells);
  });
}

}  // namespace

Table open_series_table(Text text, const SeriesSource& source,
                        bool (*has_own_layout)(const Table&)) {
  TableOptions options{
      .header_words = {"time", "date", "datetime", "timestamp", "datum", "datum von", "hours",
                       "settlementdate", "rrp", "price", "price_per_kwh", "price_per_mwh",
                       "forecast", "actual", "customer", "home", "period from"},
      .decimal = source.decimal,
      .is_series = true,
      .header_line = source.header_row,
      .has_own_layout = has_own_layout};
  std::vector<std::string_view>& words = options.header_words;
  words.insert(words.end(), source.time_columns.begin(), source.time_columns.end());
  for (const std::string* name : {&source.column, &source.actual_column, &source.home_column}) {
    if (!name->empty()) words.emplace_back(*name);
  }
  return Table(std::move(text), options);
}

void shape_series_table(Table& table, const SeriesSource& source) {
  for (std::size_t which = 0; which < source.where.size(); ++which)
    keep_chosen_rows(table, source, which);
  spread_interval_columns(table, source);
  move_units_to_header(table);
}

void refuse_table_options(const SeriesSource& source, const std::string& file,
                          std::string_view format, bool takes_column) {
  for (const auto& [option, is_stated] :
       {std::pair("header_row", source.header_row.has_value()),
        {"time_column", !source.time_columns.empty()},
        {"time_format", !source.time_format.empty()},
        {"date", !source.date.empty()},
        {"interval_columns", source.interval_columns.has_value()},
        {"where", !source.where.empty()},
        {"home_column", !source.home_column.empty()},
        {"cumulative", takes_column && source.cumulative.value_or(false)},
        {"column", !takes_column && !source.column.empty()}}) {
    if (!is_stated) continue;
    throw InputError(fmt::format("{}: {}.{} selects nothing in {}, which has its own layout", file,
                                 source.key, option, format));
  }
}

}  // namespace sunflock::internal
