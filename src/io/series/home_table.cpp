// Plain tables of homes' series: wide, with a column for each home; long, with a column that names
// each row's home; or with one series alone.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "io/series/home_columns.hpp"
#include "io/series/time_columns.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kCellsInTask = 1 << 16;
constexpr int kLeastBlockRows = 8;  // A cache line of each home's values.

// The rows that have a time, in time order.
std::vector<int> rows_in_time_order(const std::vector<Interval>& intervals) {
  std::vector<int> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int row) { return intervals[row].seconds <= 0; });
  std::stable_sort(order.begin(), order.end(), [&](int left, int right) {
    return intervals[left].start < intervals[right].start;
  });
  return order;
}

// The file runs across the homes and memory along each one, so a few rows are turned at a time.
void fill_wide_tracks(const Table& table, const HomeColumns& columns, const std::vector<int>& order,
                      std::vector<Track>& tracks) {
  const int block_rows = std::max(kLeastBlockRows, 4 * kCellsInTask / table.columns());
  std::vector<Row> block(std::min(block_rows, count(order)));
  for (int top = 0; top < count(order); top += block_rows) {
    const int height = std::min(block_rows, count(order) - top);
    parallel_chunks(height, 1 + kCellsInTask / table.columns(), [&](int first, int end) {
      for (int row = first; row < end; ++row) table.read(order[top + row], block[row]);
    });
    parallel_chunks(count(tracks), 1 + kCellsInTask / height, [&](int first, int end) {
      for (int home = first; home < end; ++home) {
        const std::span<const Interval> intervals = tracks[home].intervals();
        for (int row = 0; row < height; ++row) {
          const double value = block[row].number_or_missing(columns.values[home]);
          tracks[home].values()[top + row] =
              columns.unit(home).to_kw(value, intervals[top + row].seconds);
        }
      }
    });
  }
}

void read_wide(const Table& table, const TimeColumns& time, HomeColumns& columns, FileClock& clock,
               HomeSeries& series) {
  if (std::ssize(columns.values) * table.rows() > limits::kSeriesValues) {
    throw InputError(fmt::format("{}: the table has more than the limit of {} values", table.name(),
                                 limits::kSeriesValues));
  }
  std::vector<RowTime> times;
  Row row;
  for (int index = 0; index < table.rows(); ++index) {
    table.read_start(index, time.cells_needed(), row);
    times.push_back(time.read(row));
  }
  const std::vector<Interval> intervals = clock.place(times);
  const std::vector<int> order = rows_in_time_order(intervals);
  auto axis = std::make_shared<std::vector<Interval>>();
  for (const int index : order) axis->push_back(intervals[index]);

  series.names = std::move(columns.names);
  series.tracks.reserve(series.names.size());
  for (int home = 0; home < count(series.names); ++home)
    series.tracks.emplace_back(axis, std::vector<double>(order.size()));
  fill_wide_tracks(table, columns, order, series.tracks);
}

void read_long(const Table& table, const TimeColumns& time, const HomeColumns& columns,
               FileClock& clock, HomeSeries& series) {
  struct Rows {
    std::vector<RowTime> times;
    std::vector<double> values;
  };
  std::vector<Rows> homes;
  std::unordered_map<std::string, std::size_t> places;
  series.is_unnamed = columns.home == Table::kAbsent;
  std::string name = std::filesystem::path(table.name()).stem().string();
  for (const Row& row : table) {
    if (!series.is_unnamed) name = row.text(columns.home);
    if (name.empty()) row.fail(columns.home, "each row needs its home");
    const auto [place, is_new] = places.try_emplace(name, homes.size());
    if (is_new) {
      series.names.push_back(name);
      homes.emplace_back();
    }
    double total = 0;
    for (const int column : columns.values) total += row.number_or_missing(column);
    time.read_into(row, homes[place->second].times.emplace_back());
    homes[place->second].values.push_back(total);
  }
  for (Rows& rows : homes) {
    std::vector<Interval> intervals = clock.place(rows.times);
    for (std::size_t index = 0; index < intervals.size(); ++index) {
      rows.values[index] =
          columns.unit(0).to_kw(rows.values[index], std::max(intervals[index].seconds, 1));
    }
    series.tracks.emplace_back(std::move(intervals), std::move(rows.values));
    rows = {};
  }
}

}  // namespace

HomeSeries read_home_table(const Table& table, const SeriesSource& source, Quantity quantity,
                           int file) {
  const bool is_ausgrid = has_ausgrid_categories(table);
  const TimeColumns time = TimeColumns::require(
      table, source, is_ausgrid ? ClockHabits{"Australia/Sydney"} : ClockHabits());
  HomeColumns columns = find_home_columns(table, time.other_columns(), source, quantity);
  const char* format = columns.home == Table::kAbsent ? "table of one series" : "long table";
  HomeSeries series{.understanding = {table, columns.is_wide() ? "wide table" : format}};
  series.understanding.rows = table.rows();
  series.understanding.units = {columns.unit_text};
  FileClock clock(source, time.habits(), file);
  if (columns.is_wide()) {
    read_wide(table, time, columns, clock, series);
    if (!columns.words.empty())
      series.understanding.warnings.push_back(
          fmt::format("{}: left out, since they hold no numbers: {}", table.header_place(),
                      column_names(table, columns.words)));
  } else {
    read_long(table, time, columns, clock, series);
    const std::string names = column_names(table, columns.values);
    series.understanding.units.front() += ", from " + names;
    if (quantity <= Quantity::solar &&
        contains_any(lower_case(names), {"import", "export", "net"})) {
      series.understanding.warnings.push_back(
          fmt::format("{}: the column {} is taken as the gross {}; a net meter does not see the "
                      "solar power used at home",
                      source.key, names, quantity == Quantity::load ? "load" : "solar output"));
    }
  }
  clock.report(series.understanding);
  return series;
}

}  // namespace sunflock::internal
