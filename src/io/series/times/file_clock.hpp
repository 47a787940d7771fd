// From the stamps of a file's rows to intervals of real time.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"
#include "io/series/track.hpp"

namespace sunflock::internal {

// What a format says about its stamps.
struct ClockHabits {
  std::string_view zone;  // Empty if it says nothing.
  StampSide stamps = StampSide::start;
  DateOrder date_order = DateOrder::unknown;
  bool holds = false;  // A row is written only when the value changes.
};

// A row's time as written.
struct RowTime {
  LocalSeconds local = 0;
  int offset_seconds = kNoOffset;
  int stated_seconds = 0;  // 0 if the row gives no length.
  int line = 0;
  bool has_value = true;

  RowTime() = default;
  RowTime(const Stamp& stamp, int row_line)
      : local(stamp.local),
        offset_seconds(stamp.offset_seconds.value_or(kNoOffset)),
        line(row_line) {}
  bool has_offset() const { return offset_seconds != kNoOffset; }
};

class FileClock {
 public:
  FileClock(const SeriesSource& source, const ClockHabits& habits, int file);

  // An interval for each row of one series, in the rows' order. A row without a length gets the
  // step of the rows around it, so that a missing row leaves a gap.
  std::vector<Interval> place(const std::vector<RowTime>& rows);

  // Adds the clock of the rows placed so far, and any doubt about it. Asks about ragged rows.
  void report(Understanding& understanding) const;

 private:
  const Zone& zone();
  std::vector<Interval> place_exact(const std::vector<RowTime>& rows);
  std::vector<Interval> place_uneven(const std::vector<RowTime>& rows, const Zone& clock,
                                     bool all_have_offsets);

  const SeriesSource& source_;
  std::string_view habitual_zone_;
  std::optional<Zone> zone_;  // Set once a row has needed it.
  StampSide side_;
  bool holds_;
  int file_;
  std::optional<UnixSeconds> lone_stamp_;
  bool is_ragged_ = false;          // The rows come at odd moments, and leave many gaps.
  std::optional<RowTime> skipped_;  // The first row with a value at a time that does not exist.
};

}  // namespace sunflock::internal
