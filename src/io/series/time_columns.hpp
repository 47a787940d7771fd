// Finds the columns that give a table's times, and reads them.
#pragma once

#include <optional>
#include <vector>

#include "io/series/file_clock.hpp"

namespace sunflock::internal {

class TimeColumns {
 public:
  // A stamp, two stamps or a range of them; or a date with a time of day, a range of hours or the
  // number of an hour or period. Nothing if the table has none of these.
  static std::optional<TimeColumns> find(const Table& table, const SeriesSource& source,
                                         const ClockHabits& habits);

  // The same, but throws InputError.
  static TimeColumns require(const Table& table, const SeriesSource& source,
                             const ClockHabits& habits);

  // The format's habits, corrected by the header and then by the source.
  const ClockHabits& habits() const { return habits_; }

  std::vector<int> other_columns() const;
  int cells_needed() const;
  RowTime read(const Row& row) const;
  void read_into(const Row& row, RowTime& time) const;  // The same, but quicker.

  // Whether the table has only dates, and this row's is empty.
  bool lacks_its_date(const Row& row) const { return has_only_dates_ && row.text(stamp_).empty(); }

 private:
  TimeColumns(const Table& table, const ClockHabits& habits) : table_(&table), habits_(habits) {}

  bool choose_columns();
  void settle_date_order(const SeriesSource& source);
  void settle_periods();
  void settle_clock(const SeriesSource& source);
  Stamp stamp(const Row& row, int column, std::string_view text) const;
  RowTime read_date_and_clock(const Row& row) const;

  const Table* table_;
  ClockHabits habits_;
  std::vector<int> time_like_;  // Those below, and others such as a time of publication.
  int stamp_ = Table::kAbsent;  // A stamp, a range of stamps, or a date.
  int end_stamp_ = Table::kAbsent;
  int clock_ = Table::kAbsent;  // A time of day, a range of them, or a period's number.
  int end_clock_ = Table::kAbsent;
  bool is_range_ = false;
  bool has_only_dates_ = false;
  int period_seconds_ = 0;  // 0 unless periods are numbered.
  int first_period_ = 0;
  Zone period_zone_;
};

}  // namespace sunflock::internal
