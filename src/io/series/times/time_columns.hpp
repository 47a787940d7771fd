// Finds the columns that give a table's times, and reads them.
#pragma once

#include <optional>
#include <vector>

#include "io/series/times/file_clock.hpp"
#include "io/series/times/periods.hpp"
#include "io/series/times/time_layout.hpp"

namespace sunflock::internal {

class TimeColumns {
 public:
  // Nothing if the table has no dates.
  static std::optional<TimeColumns> find(const Table& table, const SeriesSource& source,
                                         const ClockHabits& habits);

  // The same, but throws InputError.
  static TimeColumns require(const Table& table, const SeriesSource& source,
                             const ClockHabits& habits);

  // The format's habits, corrected by the header and then by the source.
  const ClockHabits& habits() const { return habits_; }

  std::vector<int> other_columns() const;
  int column_of_writing() const { return layout_.written; }
  int cells_needed() const;
  RowTime read(const Row& row) const;
  void read_into(const Row& row, RowTime& time) const;  // The same, but quicker.

  // Whether the table has only dates, and this row's is empty.
  bool lacks_its_date(const Row& row) const {
    return layout_.has_only_dates && row.text(layout_.stamp).empty();
  }

  // Adds what the file hints at about its clock and does not show.
  void report(const SeriesSource& source, Understanding& understanding) const;

 private:
  TimeColumns(const Table& table, TimeLayout layout, const ClockHabits& habits)
      : table_(&table), layout_(std::move(layout)), habits_(habits) {}

  void settle_date_order(const SeriesSource& source);
  void settle_zone(const SeriesSource& source);
  void settle_side(const SeriesSource& source);
  void settle_periods(const SeriesSource& source);
  bool shows_hour_24() const;
  bool runs_up_to_midnight() const;
  int marking_column() const;
  Stamp stamp(const Row& row, int column, std::string_view text) const;
  RowTime read_stamps(const Row& row) const;
  RowTime read_date_and_clock(const Row& row) const;

  const Table* table_;
  TimeLayout layout_;
  ClockHabits habits_;
  std::optional<Periods> periods_;
  int offset_column_ = Table::kAbsent;  // It gives each row's own offset.
  bool is_side_shown_ = false;
  bool is_one_stamp_ = false;
};

}  // namespace sunflock::internal
