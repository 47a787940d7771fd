#include "io/series/times/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/tables/columns.hpp"
#include "io/series/times/time_cells.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr int kColumnsForZone = 64;
constexpr int kRowsInFinestDay = 300;

int seconds_between(const Stamp& start, const Stamp& end) {
  std::int64_t seconds = end.local - start.local;
  if (start.offset_seconds && end.offset_seconds)
    seconds -= *end.offset_seconds - *start.offset_seconds;
  return static_cast<int>(std::clamp<std::int64_t>(seconds, 0, 4000 * kDaySeconds));
}

int seconds_until_clock(int from, int until) {
  return until > from ? until - from : until + kDaySeconds - from;
}

int find_zone_column(const Table& table) {
  for (int column = 0; table.columns() <= kColumnsForZone && column < table.columns(); ++column) {
    const std::string key = name_key(table.header()[column]);
    if (key.ends_with("timezone") || key.starts_with("zeitzone") ||
        is_one_of(key, {"tz", "utcoffset", "gmtoffset", "tzoffset"}))
      return column;
  }
  if (table.columns() > kColumnsForZone) return Table::kAbsent;
  Row first;
  table.read_start(0, table.columns(), first);
  for (int column = 0; column < table.columns(); ++column) {
    const std::string_view cell = first.text(column);
    if (!cell.empty() && (cell == "GMT" || zone_in_title(cell) == cell)) return column;
  }
  return Table::kAbsent;
}

// A column called "local time" that shows another time than the one which is read.
int find_local_twin(const Table& table, int stamp, DateOrder order) {
  Row first;
  table.read(0, first);
  const auto own = parse_stamp(first.text(stamp), order);
  for (int column = 0; own && column < std::min(table.columns(), kColumnsForZone); ++column) {
    const std::string_view title = table.header()[column];
    if (!has_word(title, {"local"}) || names_an_end(title)) continue;
    const auto other = parse_stamp(first.text(column), order);
    if (other && other->has_clock && own->has_clock && other->local != own->local) return column;
  }
  return Table::kAbsent;
}

// Without the time at which the file was made, which may be on any clock.
std::string titles_about_rows(const Table& table) {
  std::string titles;
  for (const std::string& cell : title_cells(table)) {
    if (!has_word(cell, {"created", "generated", "exported", "downloaded", "printed"}))
      titles += cell + ' ';
  }
  return titles;
}

// As in "Date (dd/mm/yyyy)".
DateOrder order_in_title(std::string_view title) {
  const std::string key = name_key(title);
  if (contains_any(key, {"ddmmy", "ttmmj"})) return DateOrder::day_first;
  return contains_any(key, {"mmddy"}) && !contains_any(key, {"ymmdd"}) ? DateOrder::month_first
                                                                       : DateOrder::unknown;
}

// The order under which two doubtful dates lie nearer; for one date, the country's.
DateOrder likelier_order(std::string_view first, std::string_view last, const Zone& zone) {
  const auto span = [&](DateOrder order) {
    return std::abs(parse_stamp(last, order).value_or(Stamp()).local -
                    parse_stamp(first, order).value_or(Stamp()).local);
  };
  const auto lead = span(DateOrder::day_first) - span(DateOrder::month_first);
  return lead > 0 || (lead == 0 && zone.name().starts_with("America/")) ? DateOrder::month_first
                                                                        : DateOrder::day_first;
}

// Capitals in brackets such as "(IST)", which may be a zone.
std::string_view unknown_zone_in(std::string_view title) {
  const std::size_t open = title.find_last_of("([");
  if (open == std::string_view::npos || title.size() < open + 5) return {};
  const std::string_view inside = title.substr(open + 1, title.size() - open - 2);
  const bool fits = inside.size() <= 4 && inside.ends_with('T') &&
                    std::ranges::all_of(inside, [](char at) { return at >= 'A' && at <= 'Z'; });
  return fits ? inside : std::string_view();
}

}  // namespace

std::optional<TimeColumns> TimeColumns::find(const Table& table, const SeriesSource& source,
                                             const ClockHabits& habits) {
  std::optional<TimeLayout> layout = find_time_layout(table, source);
  if (!layout) return std::nullopt;
  TimeColumns columns(table, std::move(*layout), habits);
  columns.settle_date_order(source);
  columns.settle_zone(source);
  columns.settle_side(source);
  columns.settle_periods(source);
  const TimeLayout& found = columns.layout_;
  columns.is_one_stamp_ = std::max({found.clock, found.end_stamp, columns.offset_column_}) < 0 &&
                          !found.is_range && found.joined.empty() && found.format.empty();
  return columns;
}

TimeColumns TimeColumns::require(const Table& table, const SeriesSource& source,
                                 const ClockHabits& habits) {
  if (auto columns = find(table, source, habits)) return *columns;
  ask_for_times(table, source);
}

int TimeColumns::marking_column() const {
  return layout_.clock != Table::kAbsent ? layout_.clock : layout_.stamp;
}

void TimeColumns::settle_date_order(const SeriesSource& source) {
  if (source.date_order != DateOrder::unknown) habits_.date_order = source.date_order;
  if (source.date_order != DateOrder::unknown || !layout_.format.empty()) return;
  Row row;
  std::string buffer;
  std::string doubtful;
  std::string last;
  int doubtful_line = 0;
  for (int index = 0; index < table_->rows(); ++index) {
    table_->read_start(index, cells_needed(), row);
    const std::string_view text = split_stamp_range(layout_.stamp_text(row, buffer)).first;
    if (text == last) continue;
    last = text;
    const auto day_first = parse_stamp(text, DateOrder::day_first);
    const auto month_first = parse_stamp(text, DateOrder::month_first);
    if (day_first.has_value() != month_first.has_value()) {
      habits_.date_order = day_first ? DateOrder::day_first : DateOrder::month_first;
      return;
    }
    if (doubtful.empty() && day_first && !parse_stamp(text)) {
      doubtful = text;
      doubtful_line = row.line();
    }
    const bool is_year_first =
        text.size() > 4 && std::all_of(text.begin(), text.begin() + 4, is_digit);
    if (is_year_first && index == 0) return;
  }
  if (doubtful.empty() || habits_.date_order != DateOrder::unknown) return;
  habits_.date_order = order_in_title(table_->header()[std::max(layout_.stamp, 0)]);
  if (habits_.date_order != DateOrder::unknown) return;
  throw Question(
      fmt::format("{}:{}: the date is {}, and no date in the file shows whether the day "
                  "or the month comes first; state the order, day_first or month_first",
                  table_->name(), doubtful_line, in_quotes(doubtful)),
      source.with(&SeriesSource::date_order, likelier_order(doubtful, last, source.default_zone)));
}

void TimeColumns::settle_zone(const SeriesSource& source) {
  const int column = find_zone_column(*table_);
  if (column != Table::kAbsent) {
    layout_.time_like.insert(std::ranges::upper_bound(layout_.time_like, column), column);
  }
  std::string_view in_header;
  for (const int timed : {layout_.stamp, marking_column()}) {
    const std::string_view zone = timed < 0 ? "" : zone_in_title(table_->header()[timed]);
    if (!zone.empty()) in_header = zone;
  }
  if (!in_header.empty()) habits_.zone = in_header;
  if (source.zone || !in_header.empty() || column == Table::kAbsent) return;

  Row first;
  table_->read(0, first);
  const std::string_view cell = first.text(column);
  const auto stamp = parse_stamp(first.text(marking_column()), habits_.date_order);
  if (is_missing_value(cell) || (stamp && stamp->offset_seconds)) return;
  const std::string_view named = zone_in_title(cell);
  const bool is_plain = cell.find('"') == std::string_view::npos;  // Else it dies with the row.
  if (parse_offset(cell) && !named.starts_with("Europe/") && !named.starts_with("Australia/")) {
    offset_column_ = column;
  } else if (is_plain && !named.empty()) {
    habits_.zone = named;
  } else if (is_plain && Zone::find(cell)) {
    habits_.zone = cell;
  } else if (habits_.zone.empty() && !is_one_of(name_key(cell), {"local", "localtime"})) {
    throw Question(fmt::format("{}: {} is {}, which is not a time zone that is known; state it",
                               first.where(), in_quotes(table_->header()[column]), in_quotes(cell)),
                   source.with(&SeriesSource::zone, source.default_zone));
  }
}

// Only an end is written as 24:00.
bool TimeColumns::shows_hour_24() const {
  Row row;
  for (int index = 0; index < std::min(table_->rows(), kRowsInFinestDay); ++index) {
    table_->read_start(index, marking_column() + 1, row);
    const std::string_view cell = row.text(marking_column());
    const std::size_t at = cell.find("24:00");
    const bool is_hour =
        at == 0 || (at != std::string_view::npos && (cell[at - 1] == ' ' || cell[at - 1] == 'T'));
    if (is_hour || (layout_.format.ends_with("%H") && cell.ends_with("24"))) return true;
    if (cell.starts_with("00:00") || cell.starts_with("0:00") ||
        contains_any(cell, {" 00:00", " 0:00", "T00:00"}))
      return false;
  }
  return false;
}

void TimeColumns::settle_side(const SeriesSource& source) {
  const std::string_view title = table_->header()[marking_column()];
  const bool gives_both =
      layout_.is_range || layout_.is_numbered ||
      (layout_.clock != Table::kAbsent ? layout_.end_clock : layout_.end_stamp) != Table::kAbsent;
  habits_.holds = has_word(title, {"changed"});
  is_side_shown_ = true;
  if (source.stamps && !gives_both) {
    habits_.stamps = *source.stamps;
  } else if (gives_both || names_a_start(title)) {
    habits_.stamps = StampSide::start;
  } else if (names_an_end(title) || (habits_.stamps == StampSide::start && shows_hour_24())) {
    habits_.stamps = StampSide::end;
  } else {
    is_side_shown_ = habits_.stamps == StampSide::end || habits_.holds || layout_.has_only_dates;
  }
}

void TimeColumns::settle_periods(const SeriesSource& source) {
  if (!layout_.is_numbered) return;
  const Zone zone = source.zone            ? *source.zone
                    : habits_.zone.empty() ? source.default_zone
                                           : Zone::named(habits_.zone);
  std::string buffer;
  std::optional<std::string> last;
  int day = 0;
  periods_.emplace(*table_, layout_.clock, layout_.part, zone, source, [&](const Row& row) {
    const std::string_view text = layout_.stamp_text(row, buffer);
    if (text != last) day = day_of(stamp(row, layout_.stamp, last.emplace(text)).local);
    return day;
  });
}

// Whole days that start one step after midnight and close at midnight.
bool TimeColumns::runs_up_to_midnight() const {
  if (table_->rows() < 24) return false;
  const auto time_of = [&](int index) {
    Row row;
    table_->read_start(index, cells_needed(), row);
    return read(row);
  };
  const RowTime top = time_of(0);
  const RowTime bottom = time_of(table_->rows() - 1);
  const std::int64_t step = std::abs(time_of(1).local - top.local);
  return step > 0 && step <= kHourSeconds && step != top.offset_seconds &&
         second_of_day(std::min(top.local, bottom.local)) == step &&
         second_of_day(std::max(top.local, bottom.local)) == 0;
}

void TimeColumns::report(const SeriesSource& source, Understanding& understanding) const {
  const std::string titles = titles_about_rows(*table_);
  if (!layout_.common_date.empty())
    understanding.assumptions.push_back("the rows are taken to be of " + layout_.common_date);
  const bool titles_tell_of_ends = contains_any(
      name_key(titles), {"intervalend", "periodend", "hourending", "endofinterval", "endofthe"});
  if (!is_side_shown_ && !source.cumulative.value_or(false) &&
      (titles_tell_of_ends || runs_up_to_midnight())) {
    raise_doubt(
        fmt::format("{}: stamps are taken as starts, but {}; state which they are", table_->name(),
                    titles_tell_of_ends ? "the titles speak of ends"
                                        : "they run up to midnight, as the ends of intervals do"),
        source.with(&SeriesSource::stamps, StampSide::end), understanding.warnings);
  }
  if (source.zone || !habits_.zone.empty()) return;
  const std::string_view unknown = unknown_zone_in(table_->header()[marking_column()]);
  const std::string_view hinted = zone_in_title(titles);
  const int twin = source.time_columns.empty()
                       ? find_local_twin(*table_, layout_.stamp, habits_.date_order)
                       : Table::kAbsent;
  if (unknown.empty() && hinted.empty() && twin == Table::kAbsent) return;
  Row row;
  table_->read(0, row);
  const RowTime first = read(row);
  if (first.has_offset()) return;
  const Zone& zone = source.default_zone;
  const Zone likely = unknown.empty() && !hinted.empty() ? Zone::named(hinted) : zone;
  const std::string taken =
      fmt::format("{}: the stamps are taken on the clock of {}", table_->name(), zone.name());
  if (!unknown.empty() || likely.to_unix(first.local) != zone.to_unix(first.local)) {
    raise_doubt(fmt::format("{}, but the file speaks of {}; state its zone", taken,
                            unknown.empty() ? hinted : unknown),
                source.with(&SeriesSource::zone, likely), understanding.warnings);
  } else if (twin != Table::kAbsent && hinted.empty()) {
    raise_doubt(
        fmt::format("{}, but {} shows other times; name the column to read", taken,
                    in_quotes(table_->header()[twin])),
        source.with(&SeriesSource::time_columns, std::vector{column_reference(*table_, twin)}),
        understanding.warnings);
  }
}

std::vector<int> TimeColumns::other_columns() const {
  std::vector<int> others = all_columns(*table_);
  std::erase_if(others,
                [&](int column) { return std::ranges::binary_search(layout_.time_like, column); });
  return others;
}

int TimeColumns::cells_needed() const {
  const int last = std::max({layout_.stamp, layout_.end_stamp, layout_.clock, layout_.end_clock,
                             layout_.part, offset_column_});
  return 1 + (layout_.joined.empty() ? last : std::max(last, std::ranges::max(layout_.joined)));
}

Stamp TimeColumns::stamp(const Row& row, int column, std::string_view text) const {
  if (!layout_.format.empty()) {
    if (const auto parsed = parse_stamp_as(text, layout_.format)) return *parsed;
    row.fail(column, "it must fit time_format, " + in_quotes(layout_.format));
  }
  if (const auto parsed = parse_stamp_cell(text, habits_.date_order)) return *parsed;
  const bool fits_other =
      parse_stamp(text, DateOrder::day_first) || parse_stamp(text, DateOrder::month_first);
  row.fail(column, fits_other ? "its day and month are not in the order of the other dates"
                              : "it must be a date and time, such as 2024-01-31T12:30:00+10:00");
}

RowTime TimeColumns::read_date_and_clock(const Row& row) const {
  std::string buffer;
  RowTime time(stamp(row, layout_.stamp, layout_.stamp_text(row, buffer)), row.line());
  if (periods_) {
    periods_->place(row, time);
    return time;
  }
  const auto clock_in = [&](int column) {
    if (const auto seconds = parse_clock(row.text(column))) return *seconds;
    row.fail(column, "it must be a time of day, such as 13:30");
  };
  if (!layout_.is_range) {
    const int from = clock_in(layout_.clock);
    time.local += from;
    if (layout_.end_clock != Table::kAbsent)
      time.stated_seconds = seconds_until_clock(from, clock_in(layout_.end_clock));
  } else if (const auto range = parse_clock_range(row.text(layout_.clock))) {
    time.local += range->first;
    time.stated_seconds = seconds_until_clock(range->first, range->second);
  } else {
    row.fail(layout_.clock, "it must be a range of the day, such as 13:00 - 14:00");
  }
  if (time.stated_seconds > kDaySeconds - 2 * kHourSeconds)
    time.stated_seconds = 0;  // The clock went back.
  return time;
}

RowTime TimeColumns::read_stamps(const Row& row) const {
  std::string buffer;
  const std::string_view text = layout_.stamp_text(row, buffer);
  const auto [first, second] =
      layout_.is_range ? split_stamp_range(text) : std::pair(text, row.text(layout_.end_stamp));
  const Stamp start = stamp(row, layout_.stamp, first);
  RowTime time(start, row.line());
  if (second.empty()) return time;
  if (const auto clock = layout_.is_range ? parse_clock(second) : std::nullopt) {
    time.stated_seconds = seconds_until_clock(second_of_day(start.local), *clock);
  } else {
    const int column = layout_.is_range ? layout_.stamp : layout_.end_stamp;
    time.stated_seconds = seconds_between(start, stamp(row, column, second));
  }
  return time;
}

void TimeColumns::read_into(const Row& row, RowTime& time) const {
  const ProgramStamp plain =
      is_one_stamp_ ? parse_program_stamp(row.text(layout_.stamp)) : ProgramStamp();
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
  RowTime time = layout_.clock != Table::kAbsent ? read_date_and_clock(row) : read_stamps(row);
  if (offset_column_ == Table::kAbsent || time.has_offset()) return time;
  const auto offset = parse_offset(row.text(offset_column_));
  if (!offset) row.fail(offset_column_, "it must be an offset, such as +10:00 or EDT");
  time.offset_seconds = *offset;
  return time;
}

}  // namespace sunflock::internal
