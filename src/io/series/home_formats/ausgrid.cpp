// Ausgrid's solar home data: a row for each customer, category and day, and a column of kWh for
// each half hour, named by its end.
#include <fmt/core.h>

#include <algorithm>

#include "io/series/home_formats/home_file.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/series/times/time_columns.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

std::vector<int> find_interval_columns(const Table& table) {
  std::vector<int> columns;
  for (int column = 0; column < table.columns(); ++column) {
    if (parse_clock(table.header()[column])) columns.push_back(column);
  }
  const auto end_of = [&](int column) {
    const int second = parse_clock(table.header()[column]).value_or(0);
    return second == 0 ? kDaySeconds : second;
  };
  std::sort(columns.begin(), columns.end(),
            [&](int left, int right) { return end_of(left) < end_of(right); });
  bool fits = !columns.empty() && kDaySeconds % count(columns) == 0;
  for (int part = 0; fits && part < count(columns); ++part) {
    fits = end_of(columns[part]) == (part + 1) * (kDaySeconds / count(columns));
  }
  // Columns named by their start begin with midnight.
  if (fits &&
      (columns.size() == 1 || columns.back() != columns.front() - 1 || columns[1] < columns[0]))
    return columns;
  throw InputError(
      fmt::format("{}: Ausgrid's layout needs a column for each interval of the day, named by its "
                  "end, from 0:30 to 0:00",
                  table.header_place()));
}

}  // namespace

bool is_ausgrid_file(const Table& table) {
  return table.columns() < 2000 && table.find_column("consumption category") != Table::kAbsent;
}

HomeFile read_ausgrid(const Table& table, const SeriesSource& source, Quantity quantity, int file) {
  refuse_table_options(source, table.name(), "Ausgrid's file");
  const ClockHabits habits{"Australia/Sydney", StampSide::start, DateOrder::day_first};
  const TimeColumns date = TimeColumns::require(table, source, habits);
  const int customer = table.column("customer");
  const int category = table.column("consumption category");
  const std::vector<int> columns = find_interval_columns(table);
  const PowerUnit kwh{1, true};

  HomeFile series{{.is_metered = true, .understanding = {table, "Ausgrid solar homes"}}};
  for (const Row& row : table) {
    const std::string channel = lower_case(row.text(category));
    if (!is_one_of(channel, {"gc", "cl", "gg"})) row.fail(category, "it must be GC, CL or GG");
    if (!is_channel_wanted(source, channel, (channel == "gg") == (quantity == Quantity::solar)))
      continue;
    if (row.text(customer).empty()) row.fail(customer, "each row needs one");
    MeterDays::Day day{.line = row.line(), .file = file};
    for (const int column : columns) {
      day.kw.push_back(kwh.to_kw(row.number_or_missing(column), kDaySeconds / count(columns)));
    }
    series.days.add(row.text(customer), habits.zone, channel, day_of(date.read(row).local),
                    std::move(day));
    ++series.understanding.rows;
  }
  if (!source.column.empty() && series.days.empty()) {
    throw InputError(
        fmt::format("{}: {}.column is {}, but here it must be one of the categories GC, CL and GG "
                    "that the file has",
                    table.name(), source.key, in_quotes(source.column)));
  }
  series.understanding.units = {"kWh in each interval"};
  if (!source.column.empty()) return series;
  series.understanding.assumptions = {
      quantity == Quantity::solar
          ? "solar output is the gross generation (GG)"
          : "the load is general consumption (GC) plus controlled load (CL)"};
  return series;
}

}  // namespace sunflock::internal
