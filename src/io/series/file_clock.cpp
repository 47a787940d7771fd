#include "io/series/file_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

namespace sunflock::internal {
namespace {

constexpr std::int64_t kLongestStep = 400 * kDaySeconds;
constexpr std::size_t kRunThatSetsStep = 12;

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
    if (at_ + 1 < stamps_.size()) step = std::min(step, stamps_[at_ + 1] - stamp);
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
  if (zone == nullptr || stated == step) return stated;
  if (stated <= 2 * kHourSeconds) return nearby_shift(*zone, row.local) == 0 ? stated : step;
  return static_cast<int>(zone->to_unix(row.local + stated) - zone->to_unix(row.local));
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
    : source_(source), habitual_zone_(habits.zone), side_(habits.stamps), file_(file) {}

const Zone& FileClock::zone() {
  if (!zone_) zone_ = source_.zone;
  if (!zone_) zone_ = habitual_zone_.empty() ? source_.default_zone : Zone::named(habitual_zone_);
  return *zone_;
}

std::vector<Interval> FileClock::place(const std::vector<RowTime>& rows) {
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
    const int seconds =
        row_seconds(row, steps.after(stamp_of(row)), row.has_offset() ? nullptr : &clock);
    std::optional<UnixSeconds> start;
    if (row.has_offset()) {
      start = row.local - row.offset_seconds - (side_ == StampSide::end ? seconds : 0);
    } else if (side_ == StampSide::end) {
      start =
          passes.moment(passes.start_before(row.local, seconds, steps.holds(seconds - row.local)));
    } else {
      start = passes.moment(row.local);
    }
    if (!start && row.has_value && !skipped_) skipped_ = row;
    intervals.push_back({start.value_or(row.local), start ? seconds : 0, row.line, file_});
  }
  return intervals;
}

void FileClock::report(Understanding& understanding) const {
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
        source_.advice("time_zone", "+10:00")));
  }
}

}  // namespace sunflock::internal
