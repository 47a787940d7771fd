// Times given as a date and the number of an hour or period, perhaps with a part of the hour.
#pragma once

#include <functional>
#include <map>

#include "io/series/times/file_clock.hpp"

namespace sunflock::internal {

class Periods {
 public:
  // `part_column` numbers the parts of each hour, or gives their minutes. It may be absent.
  Periods(const Table& table, int column, int part_column, Zone zone, const SeriesSource& source,
          const std::function<int(const Row&)>& day_of_row);

  // Moves a row's time from its midnight to the start of its period.
  void place(const Row& row, RowTime& time) const;

 private:
  struct Day {
    int highest = 0;
    int parts = 1;
    int seconds = 0;  // Of a period.
  };

  int number_in(const Row& row, int column) const;
  void survey(const Table& table, const std::function<int(const Row&)>& day_of_row);
  void settle_lengths(const Table& table, const SeriesSource& source);

  int column_;
  int part_column_;
  bool parts_are_minutes_;
  Zone zone_;
  int first_ = 1;  // The number of a day's first period, and of an hour's first part.
  int first_part_ = 1;
  std::map<int, Day> days_;
};

}  // namespace sunflock::internal
