#include "io/series/times/file_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>
#include <set>

#include "io/series/question.hpp"

namespace sunflock::internal {
namespace {

constexpr std::int64_t kLongestStep = 400 * kDaySeconds;
constexpr std::size_t kRunThatSetsStep = 12;
constexpr int kLongRow = 2 * kHourSeconds;  // A longer one may hold a whole change of the clock.

// The length that each distinct stamp stands for, where the rows do not say.
class Steps {
 public:
  Steps(std::vector<std::int64_t> stamps, int lone_seconds)
      : stamps_(std::move(stamps)), usual_(lone_seconds) {
    if (!std::is_sorted(stamps_.begin(), stamps_.end())) std::sort(stamps_.begin(), stamps_.end());
    stamps_.erase(std::unique(stamps_.begin(), stamps_.end()), stamps_.end());
    std::map<std::int64_t, std::size_t> counts;
    for_each_run(
        [&](std::size_t /*first*/, std::size_t size, std::int64_t gap) { counts[gap] += size; });
    std::size_t most = 0;
    for (const auto& [gap, times] : counts) {
      if (times > most) usual_ = gap;
      most = std::max(most, times);
    }
    // A market that moves from 30 to 5 minutes changes the step; a few missing rows do not.
    for_each_run([&](std::size_t first, std::size_t size, std::int64_t gap) {
      if (gap == usual_ || (size >= kRunThatSetsStep && gap <= kHourSeconds))
        changes_.emplace_back(first, gap);
    });
  }

  bool is_lone() const { return stamps_.size() == 1; }

  bool holds(std::int64_t stamp) const {
    return std::binary_search(stamps_.begin(), stamps_.end(), stamp);
  }

  int after(std::int64_t stamp) {
    ++at_;
    if (at_ >= stamps_.size() || stamps_[at_] != stamp) {
      at_ = std::lower_bound(stamps_.begin(), stamps_.end(), stamp) - stamps_.begin();
    }
    std::int64_t step = usual_;
    if (changes_.size() > 1) {
      const auto next =
          std::partition_point(changes_.begin() + 1, changes_.end(),
                               [&](const auto& change) { return change.first <= at_; });
      step = std::prev(next)->second;
    }
    // A logger's rows may come a little late.
    const std::int64_t gap = at_ + 1 < stamps_.size() ? stamps_[at_ + 1] - stamp : step;
    if (gap <= step + std::min<std::int64_t>(step / 10, 120)) step = gap;
    return static_cast<int>(std::min(step, kLongestStep));
  }

 private:
  void for_each_run(const auto& visit) const {
    for (std::size_t first = 0, end = 0; first + 1 < stamps_.size(); first = end) {
      const std::int64_t gap = stamps_[first + 1] - stamps_[first];
      while (end + 1 < stamps_.size() && stamps_[end + 1] - stamps_[end] == gap) ++end;
      visit(first, end - first, gap);
    }
  }

  std::vector<std::int64_t> stamps_;
  std::int64_t usual_;
  std::vector<std::pair<std::size_t, std::int64_t>> changes_;  // From this stamp on, this step.
  std::size_t at_ = 0;                                         // The stamp last asked about.
};

// By how much the clock moves within a day or so of a time.
int nearby_shift(const Zone& zone, LocalSeconds time) {
  return zone.offset_at(time + kDaySeconds) - zone.offset_at(time - kDaySeconds);
}

// Publishers' end stamps are often wrong where the clock changes, and some end at 00:29:59.
int row_seconds(const RowTime& row, int step, const Zone* zone) {
  const int stated = row.stated_seconds;
  if (stated <= 0 || stated + 1 == step || (stated + 60 == step && step > 300)) return step;
  if (zone == nullptr || stated == step || stated > kLongRow) return stated;
  return nearby_shift(*zone, row.local) == 0 ? stated : step;
}

// By how much all the stamps miss their intervals' bounds: 00:00:01, 00:29:59, or 00:01 to 00:30.
int common_slip(const std::vector<RowTime>& rows) {
  const auto all = [&](const auto& fits) { return std::ranges::all_of(rows, fits); };
  if (all([](const RowTime& row) { return row.local % 60 == 1; })) return 1;
  if (all([](const RowTime& row) { return row.local % 60 == 59; })) return -1;
  return all([](const RowTime& row) {
    return row.local % 300 == 60 && row.stated_seconds % 300 == 240;
  })
             ? 60
             : 0;
}

// Each interval grows up to its neighbour in time. Of a log's rows in one second, the last counts.
void hold_until_next(std::vector<Interval>& intervals, StampSide side) {
  std::vector<std::size_t> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t row) { return intervals[row].seconds <= 0; });
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return intervals[row].start; });
  for (std::size_t index = 1; index < order.size(); ++index) {
    Interval& earlier = intervals[order[index - 1]];
    Interval& later = intervals[order[index]];
    const UnixSeconds gap = later.start - earlier.end();
    if (later.start == earlier.start && later.start % 60 != 0) earlier.seconds = 0;
    if (gap <= 0 || gap > kLongestStep) continue;
    (side == StampSide::end ? later : earlier).seconds += static_cast<int>(gap);
    if (side == StampSide::end) later.start -= gap;
  }
}

bool is_ragged(const std::vector<Interval>& intervals) {
  std::size_t odd_gaps = 0;
  for (std::size_t index = 1; index < intervals.size(); ++index) {
    const auto [earlier, later] = std::minmax(
        intervals[index - 1], intervals[index],
        [](const Interval& left, const Interval& right) { return left.start < right.start; });
    const UnixSeconds gap = later.start - earlier.end();
    if (gap > 0 && earlier.seconds > 0 && gap % 60 != 0) ++odd_gaps;
  }
  return 4 * odd_gaps > intervals.size();
}

// Tells the two passes of a repeated hour apart by the order of the rows.
class Passes {
 public:
  Passes(const Zone& zone, bool newest_first) : zone_(zone), newest_first_(newest_first) {}

  // The start of a row with an end stamp. The stamp of the last interval before a change may show
  // the clock from after it.
  LocalSeconds start_before(LocalSeconds end, int seconds, bool start_is_stamped) {
    const LocalSeconds start = end - seconds;
    const int shift = nearby_shift(zone_, start);
    if (shift == 0) return start;
    const Zone::Moments from = zone_.moments(start);
    const Zone::Moments until = zone_.moments(end);
    if (from.skipped && !until.skipped && !start_is_stamped) return start - shift;
    if (from.first == from.last && until.first != until.last && !is_first_pass(start))
      return start - shift;
    return start;
  }

  std::optional<UnixSeconds> moment(LocalSeconds time) {
    const Zone::Moments moments = zone_.moments(time);
    if (moments.skipped) return std::nullopt;
    if (moments.first == moments.last) return moments.first;
    return is_first_pass(time) != newest_first_ ? moments.first : moments.last;
  }

 private:
  bool is_first_pass(LocalSeconds time) {
    return seen_.erase(time) == 0 && seen_.insert(time).second;
  }

  const Zone& zone_;
  bool newest_first_;
  std::set<LocalSeconds> seen_;
};

// The step of rows that rise evenly with one offset, as most do; otherwise 0.
int even_step(const std::vector<RowTime>& rows) {
  const std::int64_t step = rows.size() < 2 ? 0 : rows[1].local - rows[0].local;
  const auto is_uneven = [&](const RowTime& row, const RowTime& next) {
    return next.local - row.local != step || next.offset_seconds != row.offset_seconds ||
           row.stated_seconds != 0 || next.stated_seconds != 0;
  };
  const bool is_even = step > 0 && step <= kLongestStep &&
                       std::adjacent_find(rows.begin(), rows.end(), is_uneven) == rows.end();
  return is_even ? static_cast<int>(step) : 0;
}

bool is_newest_first(const std::vector<RowTime>& rows) {
  return rows.size() > 2 && rows[1].local < rows[0].local &&
         rows.back().local < rows[rows.size() - 2].local;
}

}  // namespace

FileClock::FileClock(const SeriesSource& source, const ClockHabits& habits, int file)
    : source_(source),
      habitual_zone_(habits.zone),
      side_(habits.stamps),
      holds_(habits.holds || source.hold),
      file_(file) {}

const Zone& FileClock::zone() {
  if (!zone_) zone_ = source_.zone;
  if (!zone_) zone_ = habitual_zone_.empty() ? source_.default_zone : Zone::named(habitual_zone_);
  return *zone_;
}

std::vector<Interval> FileClock::place(const std::vector<RowTime>& rows) {
  const int slip = rows.empty() ? 0 : common_slip(rows);
  if (slip == 0) return place_exact(rows);
  if (slip < 0 && rows.front().stated_seconds == 0 && !source_.stamps) side_ = StampSide::end;
  std::vector<RowTime> mended = rows;
  for (RowTime& row : mended) {
    row.local -= slip;
    if (slip > 0 && (row.stated_seconds + slip) % 60 == 0 && row.stated_seconds > 0)
      row.stated_seconds += slip;
  }
  return place_exact(mended);
}

std::vector<Interval> FileClock::place_exact(const std::vector<RowTime>& rows) {
  const bool all_have_offsets =
      std::all_of(rows.begin(), rows.end(), [](const RowTime& row) { return row.has_offset(); });
  const Zone clock = all_have_offsets ? Zone() : zone();
  if (const int step = clock.is_fixed() ? even_step(rows) : 0; step > 0) {
    const RowTime& first = rows.front();
    const UnixSeconds start =
        (all_have_offsets ? first.local - first.offset_seconds : clock.to_unix(first.local)) -
        (side_ == StampSide::end ? step : 0);
    std::vector<Interval> intervals(rows.size());
    std::transform(rows.begin(), rows.end(), intervals.begin(), [&](const RowTime& row) {
      return Interval{start + (row.local - first.local), step, row.line, file_};
    });
    return intervals;
  }
  std::vector<Interval> intervals = place_uneven(rows, clock, all_have_offsets);
  if (holds_) {
    hold_until_next(intervals, side_);
  } else if (!source_.cumulative.value_or(false)) {
    is_ragged_ = is_ragged_ || is_ragged(intervals);
  }
  return intervals;
}

std::vector<Interval> FileClock::place_uneven(const std::vector<RowTime>& rows, const Zone& clock,
                                              bool all_have_offsets) {
  // Negated, end stamps run the other way, and the step after one is the step before it.
  const int direction = side_ == StampSide::end ? -1 : 1;
  const auto stamp_of = [&](const RowTime& row) {
    return direction * (all_have_offsets ? row.local - row.offset_seconds : row.local);
  };
  std::vector<std::int64_t> stamps(rows.size());
  std::transform(rows.begin(), rows.end(), stamps.begin(), stamp_of);
  Steps steps(std::move(stamps), source_.default_seconds);
  Passes passes(clock, is_newest_first(rows));

  std::vector<Interval> intervals;
  intervals.reserve(rows.size());
  for (const RowTime& row : rows) {
    int seconds = row_seconds(row, steps.after(stamp_of(row)), row.has_offset() ? nullptr : &clock);
    std::optional<UnixSeconds> start;
    if (row.has_offset()) {
      start = row.local - row.offset_seconds - (side_ == StampSide::end ? seconds : 0);
    } else if (seconds > kLongRow && (row.stated_seconds > 0 || seconds >= kDaySeconds ||
                                      steps.holds(stamp_of(row) + seconds))) {
      const LocalSeconds from = row.local - (side_ == StampSide::end ? seconds : 0);
      start = clock.to_unix(from);
      seconds = static_cast<int>(clock.to_unix(from + seconds) - *start);
    } else if (side_ == StampSide::end) {
      start =
          passes.moment(passes.start_before(row.local, seconds, steps.holds(seconds - row.local)));
    } else {
      start = passes.moment(row.local);
    }
    if (!start && row.has_value && !skipped_) skipped_ = row;
    intervals.push_back({start.value_or(row.local), start ? seconds : 0, row.line, file_});
  }
  if (steps.is_lone() && rows.front().stated_seconds == 0)
    lone_stamp_ = side_ == StampSide::end ? intervals.front().end() : intervals.front().start;
  return intervals;
}

void FileClock::report(Understanding& understanding) const {
  if (is_ragged_) {
    throw Question(fmt::format("{}: the rows come at odd moments, with no one step; if each value "
                               "holds until the next, say so",
                               understanding.files.front()),
                   source_.with(&SeriesSource::hold, true));
  }
  understanding.lone_stamp = lone_stamp_;
  if (holds_) understanding.assumptions.emplace_back("each value holds until the next row");
  const bool is_assumed = zone_ && !source_.zone && habitual_zone_.empty();
  understanding.clocks.push_back(
      fmt::format("stamps mark the interval's {}, {}{}", side_ == StampSide::end ? "end" : "start",
                  zone_ ? "on the clock of " + zone_->name() : "with their own offsets",
                  is_assumed ? " (assumed: the horizon's)" : ""));
  if (zone_ && skipped_ && habitual_zone_.empty()) {
    understanding.warnings.push_back(fmt::format(
        "{}:{}: the clock of {} skips {} on {}, so such rows are left out; if the file keeps "
        "another clock, state it: {}",
        understanding.files.front(), skipped_->line, zone_->name(),
        format_clock(second_of_day(skipped_->local)), format_day(day_of(skipped_->local)),
        source_.advice("time_zone",
                       format_offset(std::min(zone_->offset_at(skipped_->local - kDaySeconds),
                                              zone_->offset_at(skipped_->local + kDaySeconds))))));
  }
}

}  // namespace sunflock::internal
