#include "io/series/times/periods.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "io/series/question.hpp"
#include "io/series/times/time_cells.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

int longest_period_seconds(int highest) {
  return highest > 100 ? 300 : highest > 50 ? 900 : highest > 25 ? 1800 : kHourSeconds;
}

}  // namespace

Periods::Periods(const Table& table, int column, int part_column, Zone zone,
                 const SeriesSource& source, const std::function<int(const Row&)>& day_of_row)
    : column_(column),
      part_column_(part_column),
      parts_are_minutes_(part_column != Table::kAbsent &&
                         has_word(table.header()[part_column], {"minute", "minutes", "min"})),
      zone_(std::move(zone)) {
  survey(table, day_of_row);
  settle_lengths(table, source);
}

int Periods::number_in(const Row& row, int column) const {
  const auto number = parse_period(row.text(column));
  if (column == column_ && !number)
    row.fail(column, "it must be the number of an hour or a period of the day");
  if (!number || (column == part_column_ && *number > 60))
    row.fail(column, "it must be the number of a part of the hour, or its minute");
  return *number;
}

void Periods::survey(const Table& table, const std::function<int(const Row&)>& day_of_row) {
  for (const Row& row : table) {
    Day& day = days_[day_of_row(row)];
    const int number = number_in(row, column_);
    first_ = std::min(first_, number);
    day.highest = std::max(day.highest, number);
    if (part_column_ == Table::kAbsent) continue;
    const int part = number_in(row, part_column_);
    first_part_ = std::min(first_part_, part);
    day.parts = parts_are_minutes_ ? std::lcm(day.parts, 60 / std::gcd(part, 60))
                                   : std::max(day.parts, part + 1 - first_part_);
  }
}

// A market's periods may grow shorter from some day on, but never longer. So a day that is cut
// short is as fine as the one before it.
void Periods::settle_lengths(const Table& table, const SeriesSource& source) {
  const std::string_view title = table.header()[column_];
  int seconds = 0;
  int highest = 0;
  for (const auto& [date, day] : days_) {
    if (seconds == 0) seconds = seconds_of_whole_day(day.highest - first_ + 1);
    highest = std::max(highest, day.highest);
  }
  const bool is_hour = names_hours(title);
  if (is_hour && first_ == 1 && highest < 24 && !names_an_end(title)) {
    if (!source.stamps) {
      throw Question(fmt::format("{}: no day in the file is whole, so {} does not show whether "
                                 "hour 1 starts or ends at 01:00; state which",
                                 table.header_place(), in_quotes(title)),
                     source.with(&SeriesSource::stamps, StampSide::end));
    }
    if (source.stamps == StampSide::start) first_ = 0;
  } else if (!is_hour && highest < 23) {
    throw InputError(
        fmt::format("{}: no day in the file is whole, so the numbers in {} do not show what times "
                    "they stand for; write times such as 13:30",
                    table.header_place(), in_quotes(title)));
  }
  if (seconds == 0) seconds = longest_period_seconds(highest);
  int parts = 1;
  for (auto& [date, day] : days_) {
    day.seconds = seconds = std::min(seconds, longest_period_seconds(day.highest));
    day.parts = parts = std::max(parts, day.parts);
    if (seconds % parts == 0) continue;
    throw InputError(fmt::format("{}: on {}, {} does not divide each hour into equal parts",
                                 table.header_place(), format_day(date),
                                 in_quotes(table.header()[part_column_])));
  }
}

void Periods::place(const Row& row, RowTime& time) const {
  const Day& day = days_.at(day_of(time.local));
  time.stated_seconds = day.seconds / day.parts;
  int elapsed = (number_in(row, column_) - first_) * day.seconds;
  if (part_column_ != Table::kAbsent) {
    const int part = number_in(row, part_column_);
    // Minutes that never show 0 are ends.
    elapsed += parts_are_minutes_ ? 60 * part - first_part_ * time.stated_seconds
                                  : (part - first_part_) * time.stated_seconds;
  }
  // Where the clock changes, some count the day's periods, up to 23 or 25 hours. Others go by the
  // clock, and skip or repeat a number.
  const UnixSeconds midnight = zone_.to_unix(time.local);
  const UnixSeconds length = zone_.to_unix(time.local + kDaySeconds) - midnight;
  const int numbered = (day.highest - first_ + 1) * day.seconds;
  const bool is_counted = first_ == 1 ? numbered != kDaySeconds : numbered == length;
  if (length == kDaySeconds || !is_counted || time.has_offset()) {
    time.local += elapsed;
    return;
  }
  time.offset_seconds = zone_.offset_at(midnight + elapsed);
  time.local = midnight + elapsed + time.offset_seconds;
}

}  // namespace sunflock::internal
