#include "io/series/tables/interval_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/tables/columns.hpp"
#include "io/series/times/time_cells.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::string_view kIntervalValues = "value of each interval";
constexpr int kMostColumnsOfDay = 1500;
constexpr int kFewestClockColumns = 4;

// What a column's title says of its interval.
struct IntervalLabel {
  TimeKind kind = TimeKind::none;
  int value = 0;       // A second of the day, or a period's number.
  std::string prefix;  // What stands before a number: "hour", "kwh".
  std::string cell;    // As the time of a row.
};

IntervalLabel interval_label(std::string_view title) {
  title = trimmed(title.substr(0, title.find_first_of("([")));
  const auto digit = std::ranges::find_if(title, is_digit);
  const std::string_view rest(digit, title.end());
  const std::string prefix = name_key({title.begin(), digit});
  if (rest.empty()) return {};
  if (const auto range = parse_clock_range(rest))
    return {TimeKind::clock_range, range->first, prefix, std::string(rest)};
  if (const auto clock = parse_clock(rest))
    return {TimeKind::clock, *clock, prefix, format_clock(*clock)};
  const auto number = parse_period(rest);
  if (!number) return {};
  return {TimeKind::period, *number, prefix, std::to_string(*number)};
}

struct IntervalRun {
  int first = 0;
  std::vector<IntervalLabel> labels;
};

bool continues(const IntervalLabel& last, const IntervalLabel& next) {
  if (next.kind == TimeKind::none || next.kind != last.kind || next.prefix != last.prefix)
    return false;
  if (next.kind == TimeKind::period)
    return next.value == last.value || next.value == last.value + 1;
  return next.value >= last.value || next.value == 0;
}

IntervalRun longest_run(const Table& table) {
  IntervalRun best;
  IntervalRun run;
  for (int column = 0; column <= table.columns(); ++column) {
    IntervalLabel label =
        column < table.columns() ? interval_label(table.header()[column]) : IntervalLabel();
    if (run.labels.empty() || !continues(run.labels.back(), label)) {
      if (run.labels.size() > best.labels.size()) best = run;
      run = {column};
    }
    if (label.kind != TimeKind::none) run.labels.push_back(std::move(label));
  }
  return best;
}

// Whether each row has its own time of day, as in a table with a column for each home.
bool rows_have_clocks(const Table& table) {
  Row row;
  for (const int index : {0, table.rows() - 1}) {
    table.read_start(index, 8, row);
    for (int column = 0; column < std::min(table.columns(), 8); ++column) {
      const auto stamp = parse_stamp(row.text(column), DateOrder::day_first);
      if (stamp && second_of_day(stamp->local) != 0) return true;
    }
  }
  return false;
}

// Homes may be called 1 to 24 or h1 to h48 too, but then their rows are not days.
bool is_numbered_day(const Table& table, const IntervalRun& run) {
  const int periods = run.labels.back().value - run.labels.front().value + 1;
  const std::string& prefix = run.labels.front().prefix;
  const bool names_time = is_one_of(prefix, {"hour", "he", "hr", "hh", "period", "interval", "hora",
                                             "ora", "stunde", "sp", "kwh", "wh", "q"});
  if (run.labels.front().value > 1 || seconds_of_whole_day(periods) == 0) return false;
  if (!names_time && !is_one_of(prefix, {"", "h"})) return false;
  Row row;
  table.read(0, row);
  for (int column = 0; column < table.columns(); ++column) {
    if (column >= run.first && column < run.first + count(run.labels)) continue;
    const TimeKind kind = time_kind(table.header()[column], row.text(column));
    if (kind == TimeKind::none || (names_time && kind >= TimeKind::date)) continue;
    if (kind != TimeKind::date || has_word(table.header()[column], {"time", "timestamp"}))
      return false;
  }
  return true;
}

IntervalRun found_run(const Table& table, const SeriesSource& source) {
  if (table.columns() <= kFewestClockColumns || table.columns() > kMostColumnsOfDay ||
      table.rows() == 0 || rows_have_clocks(table))
    return {};
  const IntervalRun run = longest_run(table);
  if (count(run.labels) < kFewestClockColumns) return {};
  if (!source.column.empty() && !columns_stated(table, all_columns(table), source.column).empty())
    return {};
  return run.labels.front().kind != TimeKind::period || is_numbered_day(table, run) ? run
                                                                                    : IntervalRun();
}

// Columns whose titles say nothing are the periods of the day, in order.
IntervalRun stated_run(const Table& table, const std::vector<std::string>& ends) {
  if (ends.empty()) return {};
  IntervalRun run{column_of_option(table, "interval_columns", ends.front())};
  const int last = column_of_option(table, "interval_columns", ends.back());
  if (last <= run.first || last - run.first >= kMostColumnsOfDay) {
    throw InputError(fmt::format("{}: interval_columns must name a day's first column and its last",
                                 table.header_place()));
  }
  bool are_labelled = true;
  for (int column = run.first; column <= last; ++column) {
    run.labels.push_back(interval_label(table.header()[column]));
    are_labelled =
        are_labelled &&
        (column == run.first || continues(run.labels[column - run.first - 1], run.labels.back()));
  }
  const IntervalLabel& first = run.labels.front();
  if (are_labelled && (first.kind != TimeKind::period || first.value <= 1)) return run;
  for (int number = 1; IntervalLabel & label : run.labels) {
    label = {TimeKind::period, number, "", std::to_string(number)};
    ++number;
  }
  return run;
}

// Clock times that close with midnight are the intervals' ends.
std::string time_title(IntervalRun& run) {
  IntervalLabel& last = run.labels.back();
  if (last.kind == TimeKind::period) return "period";
  if (last.kind == TimeKind::clock_range) return "hours";
  if (last.value % kDaySeconds != 0) return "start time";
  last.cell = "24:00";
  return "end time";
}

// Columns that only the day of a clock change fills, or only that day leaves empty.
bool may_not_exist(const IntervalRun& run, int index) {
  const IntervalLabel& label = run.labels[index];
  if (index > 0 && label.value == run.labels[index - 1].value) return true;
  const int periods = run.labels.back().value - run.labels.front().value + 1;
  const int seconds = label.kind == TimeKind::period ? seconds_of_whole_day(periods) : 0;
  return (label.value - run.labels.front().value) * seconds >= kDaySeconds - kHourSeconds;
}

}  // namespace

void spread_interval_columns(Table& table, const SeriesSource& source) {
  IntervalRun run = source.interval_columns ? stated_run(table, *source.interval_columns)
                                            : found_run(table, source);
  if (run.labels.empty()) return;
  std::vector<int> kept = all_columns(table);
  kept.erase(kept.begin() + run.first, kept.begin() + run.first + count(run.labels));
  std::vector<std::string> header;
  header.reserve(kept.size() + 2);
  for (const int column : kept) {
    const std::string_view title = table.header()[column];
    header.push_back(title.empty() ? fmt::format("column {}", column + 1) : std::string(title));
  }
  header.push_back(time_title(run));
  // A unit in the first title holds for all.
  const std::string_view title = table.header()[run.first];
  const std::string_view bracket = title.substr(std::min(title.find_first_of("(["), title.size()));
  const std::string& prefix = run.labels.front().prefix;
  header.push_back(
      fmt::format("{} {}", kIntervalValues, prefix.ends_with("wh") ? prefix : bracket));
  header.back() = std::string(trimmed(header.back()));

  std::vector<std::string_view> cells(header.size());
  table.remake_rows(std::move(header), [&](const Row& row, const Table::AddRow& add) {
    std::ranges::transform(kept, cells.begin(), [&](int column) { return row.text(column); });
    for (int index = 0; index < count(run.labels); ++index) {
      cells[kept.size()] = run.labels[index].cell;
      cells.back() = row.text(run.first + index);
      if (!is_missing_value(cells.back()) || !may_not_exist(run, index)) add(cells);
    }
  });
}

bool has_interval_values(const Table& table) {
  return table.header().back().starts_with(kIntervalValues);
}

}  // namespace sunflock::internal
