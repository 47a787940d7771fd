#include "io/series/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/series/time_cells.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kLeadingColumns = 64;  // Further right, only a column named for time is looked at.
constexpr int kRowsToJudge = 4;

struct TimeCandidate {
  int column = 0;
  TimeKind kind = TimeKind::none;
};

std::vector<TimeCandidate> find_time_candidates(const Table& table) {
  std::vector<TimeCandidate> candidates;
  for (int column = 0; column < table.columns(); ++column) {
    const std::string_view title = table.header()[column];
    if (column < kLeadingColumns ||
        is_one_of(lower_case(title), {"time", "timestamp", "datetime", "date"})) {
      candidates.push_back({column});
    }
  }
  Row row;
  for (int index = 0; index < std::min(table.rows(), kRowsToJudge); ++index) {
    table.read_start(index, candidates.back().column + 1, row);
    for (auto& [column, kind] : candidates) {
      kind = std::max(kind, time_kind(table.header()[column], row.text(column)));
    }
  }
  std::erase_if(candidates,
                [](const TimeCandidate& candidate) { return candidate.kind == TimeKind::none; });
  return candidates;
}

// Of the columns of one kind, the likeliest to mark the interval; then its end, if another does.
std::pair<int, int> pick_columns(const Table& table, const std::vector<TimeCandidate>& candidates,
                                 TimeKind kind) {
  std::vector<std::pair<int, int>> ranked;
  for (const auto& [column, own_kind] : candidates) {
    const std::string_view title = table.header()[column];
    const std::string key = name_key(title);
    if (own_kind != kind ||
        contains_any(key, {"update", "publish", "created", "changed", "issue", "run"}))
      continue;
    const int rank = (names_an_end(title) && !names_a_start(title) ? 2 : 0) +
                     (zone_in_title(title) == "UTC" ? 0 : 1);
    ranked.emplace_back(rank, column);
  }
  if (ranked.empty()) return {Table::kAbsent, Table::kAbsent};
  std::sort(ranked.begin(), ranked.end());
  const auto end = std::find_if(ranked.begin(), ranked.end(), [&](const auto& other) {
    return other.first == ranked.front().first + 2;
  });
  return {ranked.front().second, end == ranked.end() ? Table::kAbsent : end->second};
}

int seconds_between(const Stamp& start, const Stamp& end) {
  std::int64_t seconds = end.local - start.local;
  if (start.offset_seconds && end.offset_seconds)
    seconds -= *end.offset_seconds - *start.offset_seconds;
  return static_cast<int>(std::clamp<std::int64_t>(seconds, 0, 4000 * kDaySeconds));
}

int seconds_until_clock(int from, int until) {
  return until > from ? until - from : until + kDaySeconds - from;
}

// The zone that a column such as "Time zone" gives the first row; empty if there is none.
std::string_view zone_in_column(const Table& table) {
  if (table.columns() > kLeadingColumns) return {};
  const int column = table.find_column({"time zone", "tz", "zeitzone", "zeitzone von"});
  Row first;
  table.read_start(0, std::max(column, 0) + 1, first);
  const std::string_view cell = first.text(column);
  if (cell.find('"') != std::string_view::npos) return {};  // It would not outlast the row.
  const std::string_view zone = zone_in_title(cell);
  return zone.empty() && !is_missing_value(cell) && contains_any(cell, {"/"}) ? cell : zone;
}

}  // namespace

std::optional<TimeColumns> TimeColumns::find(const Table& table, const SeriesSource& source,
                                             const ClockHabits& habits) {
  TimeColumns columns(table, habits);
  if (!columns.choose_columns()) return std::nullopt;
  columns.settle_date_order(source);
  columns.settle_clock(source);
  return columns;
}

TimeColumns TimeColumns::require(const Table& table, const SeriesSource& source,
                                 const ClockHabits& habits) {
  if (auto columns = find(table, source, habits)) return *columns;
  if (table.rows() == 0)
    throw InputError(fmt::format("{}: there are no rows below the header", table.header_place()));
  Row row;
  table.read(0, row);
  row.fail(std::max(table.find_column({"time", "timestamp", "datetime", "date"}), 0),
           fmt::format("{} needs a column of dates and times, such as 2024-01-31T12:30:00+10:00",
                       source.key));
}

bool TimeColumns::choose_columns() {
  const std::vector<TimeCandidate> candidates = find_time_candidates(*table_);
  for (const TimeCandidate& candidate : candidates) time_like_.push_back(candidate.column);
  const auto pick = [&](TimeKind kind) { return pick_columns(*table_, candidates, kind); };
  stamp_ = pick(TimeKind::stamp_range).first;
  is_range_ = stamp_ != Table::kAbsent;
  if (is_range_) return true;

  std::tie(stamp_, end_stamp_) = pick(TimeKind::stamp);
  if (stamp_ != Table::kAbsent) return true;

  std::tie(stamp_, end_stamp_) = pick(TimeKind::date);
  if (stamp_ == Table::kAbsent) return false;
  for (const TimeKind kind : {TimeKind::clock_range, TimeKind::clock, TimeKind::period}) {
    std::tie(clock_, end_clock_) = pick(kind);
    if (clock_ == Table::kAbsent) continue;
    is_range_ = kind == TimeKind::clock_range;
    if (kind == TimeKind::period) settle_periods();
    break;
  }
  has_only_dates_ = clock_ == Table::kAbsent;
  return true;
}

// Hours or periods count from 0 or 1, and their highest number shows their length.
void TimeColumns::settle_periods() {
  double lowest = 1;
  double highest = 0;
  Row row;
  for (int index = 0; index < table_->rows(); ++index) {
    table_->read_start(index, clock_ + 1, row);
    const double period = row.number(clock_);
    if (period < 0 || period > 300 || period != std::floor(period))
      row.fail(clock_, "it must be the number of an hour or a period of the day");
    lowest = std::min(lowest, period);
    highest = std::max(highest, period);
  }
  first_period_ = static_cast<int>(lowest);
  const bool is_period = contains_any(name_key(table_->header()[clock_]), {"period"});
  period_seconds_ = highest > 100 ? 300 : highest > 50 ? 900 : highest > 25 ? 1800 : kHourSeconds;
  if (is_period ? highest < 23 : first_period_ == 1 && highest < 24) {
    row.fail(clock_,
             "no day in the file is whole, so these numbers do not show what times they stand for; "
             "write times such as 13:30");
  }
}

void TimeColumns::settle_date_order(const SeriesSource& source) {
  if (source.date_order != DateOrder::unknown) {
    habits_.date_order = source.date_order;
    return;
  }
  Row row;
  int doubtful = -1;
  for (int index = 0; index < table_->rows(); ++index) {
    table_->read_start(index, stamp_ + 1, row);
    const std::string_view text = split_stamp_range(row.text(stamp_)).first;
    const auto day_first = parse_stamp(text, DateOrder::day_first);
    const auto month_first = parse_stamp(text, DateOrder::month_first);
    if (day_first.has_value() != month_first.has_value()) {
      habits_.date_order = day_first ? DateOrder::day_first : DateOrder::month_first;
      return;
    }
    if (doubtful < 0 && day_first && !parse_stamp(text)) doubtful = index;
    const bool is_year_first =
        text.size() > 4 && std::all_of(text.begin(), text.begin() + 4, is_digit);
    if (is_year_first && index == 0) return;
  }
  if (doubtful < 0 || habits_.date_order != DateOrder::unknown) return;
  table_->read_start(doubtful, stamp_ + 1, row);
  row.fail(stamp_, fmt::format("no date in the file shows whether the day or the month comes "
                               "first; state the order, day_first or month_first: {}",
                               source.advice("date_order", "day_first")));
}

void TimeColumns::settle_clock(const SeriesSource& source) {
  const int marking = clock_ != Table::kAbsent ? clock_ : stamp_;
  if (const std::string_view zone = zone_in_column(*table_); !zone.empty()) habits_.zone = zone;
  for (const int column : {stamp_, marking}) {
    const std::string_view zone = zone_in_title(table_->header()[column]);
    if (!zone.empty()) habits_.zone = zone;
  }
  const std::string_view title = table_->header()[marking];
  if (names_an_end(title)) habits_.stamps = StampSide::end;
  if (names_a_start(title)) habits_.stamps = StampSide::start;
  habits_.stamps = source.stamps.value_or(habits_.stamps);
  const bool gives_both = is_range_ || period_seconds_ > 0 ||
                          (clock_ != Table::kAbsent ? end_clock_ : end_stamp_) != Table::kAbsent;
  if (gives_both) habits_.stamps = StampSide::start;
  if (period_seconds_ > 0) {
    period_zone_ = source.zone.value_or(habits_.zone.empty() ? source.default_zone
                                                             : Zone::named(habits_.zone));
  }
}

std::vector<int> TimeColumns::other_columns() const {
  std::vector<int> others;
  for (int column = 0; column < table_->columns(); ++column) {
    if (!std::binary_search(time_like_.begin(), time_like_.end(), column)) others.push_back(column);
  }
  return others;
}

int TimeColumns::cells_needed() const {
  return 1 + std::max({stamp_, end_stamp_, clock_, end_clock_});
}

Stamp TimeColumns::stamp(const Row& row, int column, std::string_view text) const {
  if (const auto parsed = parse_stamp_cell(text, habits_.date_order)) return *parsed;
  const bool fits_other =
      parse_stamp(text, DateOrder::day_first) || parse_stamp(text, DateOrder::month_first);
  row.fail(column, fits_other ? "its day and month are not in the order of the other dates"
                              : "it must be a date and time, such as 2024-01-31T12:30:00+10:00");
}

RowTime TimeColumns::read_date_and_clock(const Row& row) const {
  RowTime time(stamp(row, stamp_, row.text(stamp_)), row.line());
  if (period_seconds_ > 0) {
    const int elapsed = (static_cast<int>(row.number(clock_)) - first_period_) * period_seconds_;
    time.stated_seconds = period_seconds_;
    if (first_period_ == 1) {  // Counted through a clock change, up to 25 or 50.
      time.local = period_zone_.to_local(period_zone_.to_unix(time.local) + elapsed);
    } else {
      time.local += elapsed;
    }
    return time;
  }
  const auto clock_in = [&](int column) {
    if (const auto seconds = parse_clock(row.text(column))) return *seconds;
    row.fail(column, "it must be a time of day, such as 13:30");
  };
  if (!is_range_) {
    const int from = clock_in(clock_);
    time.local += from;
    if (end_clock_ != Table::kAbsent)
      time.stated_seconds = seconds_until_clock(from, clock_in(end_clock_));
  } else if (const auto range = parse_clock_range(row.text(clock_))) {
    time.local += range->first;
    time.stated_seconds = seconds_until_clock(range->first, range->second);
  } else {
    row.fail(clock_, "it must be a range of the day, such as 13:00 - 14:00");
  }
  if (time.stated_seconds > kDaySeconds - 2 * kHourSeconds)
    time.stated_seconds = 0;  // The clock went back.
  return time;
}

void TimeColumns::read_into(const Row& row, RowTime& time) const {
  const bool is_one_stamp = clock_ == Table::kAbsent && end_stamp_ == Table::kAbsent && !is_range_;
  const ProgramStamp plain = is_one_stamp ? parse_program_stamp(row.text(stamp_)) : ProgramStamp();
  if (!plain.fits) {
    time = read(row);
    return;
  }
  time = {};
  time.local = plain.local;
  time.offset_seconds = plain.offset_seconds;
  time.line = row.line();
}

RowTime TimeColumns::read(const Row& row) const {
  if (clock_ != Table::kAbsent) return read_date_and_clock(row);
  const auto [first, second] = is_range_ ? split_stamp_range(row.text(stamp_))
                                         : std::pair(row.text(stamp_), row.text(end_stamp_));
  const Stamp start = stamp(row, stamp_, first);
  RowTime time(start, row.line());
  if (second.empty()) return time;
  if (const auto clock = is_range_ ? parse_clock(second) : std::nullopt) {
    time.stated_seconds = seconds_until_clock(second_of_day(start.local), *clock);
  } else {
    time.stated_seconds =
        seconds_between(start, stamp(row, is_range_ ? stamp_ : end_stamp_, second));
  }
  return time;
}

}  // namespace sunflock::internal
