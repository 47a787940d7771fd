// Which columns of a table give its times.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"

namespace sunflock::internal {

// A stamp, two stamps or a range of them; or a date with a time of day, a range of hours or the
// number of an hour or period.
struct TimeLayout {
  int stamp = Table::kAbsent;  // A stamp, a range of stamps, or a date.
  std::vector<int> joined;     // Columns that continue it, such as a month and a day.
  std::string format;          // Its spelling, if that is stated.
  std::string common_date;     // In its place, where the rows have none.
  int end_stamp = Table::kAbsent;
  int clock = Table::kAbsent;  // A time of day, a range of them, or a period's number.
  int end_clock = Table::kAbsent;
  int part = Table::kAbsent;     // Of a numbered hour.
  int written = Table::kAbsent;  // When the row was.
  bool is_range = false;
  bool is_numbered = false;
  bool has_only_dates = false;
  std::vector<int> time_like;  // Sorted: those above, and others such as a time of publication.

  // `buffer` holds the text if no one cell does.
  std::string_view stamp_text(const Row& row, std::string& buffer) const;
};

std::optional<TimeLayout> find_time_layout(const Table& table, const SeriesSource& source);

// For a table without one: asks for the column, the spelling or the date that is lacking.
[[noreturn]] void ask_for_times(const Table& table, const SeriesSource& source);

}  // namespace sunflock::internal
