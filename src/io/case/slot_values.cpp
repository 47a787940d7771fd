#include "io/case/slot_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "io/case/series_checks.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSunday = 6;
constexpr std::array<std::string_view, 9> kDayNames = {"monday",   "tuesday", "wednesday",
                                                       "thursday", "friday",  "saturday",
                                                       "sunday",   "weekday", "weekend"};
constexpr int kWeekday = 7;
constexpr int kWeekend = 8;

enum class KeyKind : std::uint8_t { band, day, season };

struct BandKey {
  KeyKind kind = KeyKind::band;
  int value = 0;  // A second of the day, an index into kDayNames, or 100 * month + day.
};

BandKey parse_band_key(const Setting& item) {
  if (const auto second = parse_clock(item.name)) return {KeyKind::band, *second % kDaySeconds};
  if (const auto date = item.name.size() == 5 ? parse_stamp("2024-" + item.name) : std::nullopt) {
    const CivilDate civil = civil_date(day_of(date->local));
    return {KeyKind::season, 100 * civil.month + civil.day};
  }
  const std::string name = lower_case(item.name);
  for (int day = 0; day < count(kDayNames); ++day) {
    const std::string_view full = kDayNames[day];
    if (name == full || name == fmt::format("{}s", full) ||
        (day < kWeekday && name == full.substr(0, 3)))
      return {KeyKind::day, day};
  }
  throw InputError(fmt::format(
      R"({}: unknown key {}; it must be a band's start such as "07:00", a day such as {}, )"
      R"(a season's start such as "11-01", or file)",
      item.origin, in_quotes(item.key), nearest_word(item.name, kDayNames)));
}

// A part of a slot in which no band starts.
struct SlotPiece {
  int slot = 0;
  LocalSeconds start = 0;
  int seconds = 0;
};

void add_band_starts(const Setting& setting, std::set<int>& seconds) {
  if (setting.kind != Setting::Kind::table) return;
  for (const Setting& item : setting.items) {
    if (const auto second = parse_clock(item.name)) seconds.insert(*second);
    add_band_starts(item, seconds);
  }
}

std::vector<SlotPiece> cut_slots_at_bands(const Setting& table, const SlotClock& clock) {
  std::set<int> cuts;
  add_band_starts(table, cuts);
  // Days and seasons start on the hour, and so the clock changes.
  for (int hour = 1; hour <= 24; ++hour) cuts.insert(hour * kHourSeconds);
  std::vector<SlotPiece> pieces;
  for (int slot = 0; slot < clock.slots(); ++slot) {
    for (int done = 0; done < clock.slot_seconds(); done += pieces.back().seconds) {
      const LocalSeconds start = clock.zone().to_local(clock.starts()[slot] + done);
      const int to_next_cut = *cuts.upper_bound(second_of_day(start)) - second_of_day(start);
      pieces.push_back({slot, start, std::min(to_next_cut, clock.slot_seconds() - done)});
    }
  }
  return pieces;
}

Series piece_values(const Setting& setting, const std::vector<SlotPiece>& pieces,
                    const CaseContext& context, const Range& range);

// The branches of one table, each evaluated on every piece so that a fault shows on any date.
class Branches {
 public:
  Branches(const Setting& table, const std::vector<SlotPiece>& pieces, const CaseContext& context,
           const Range& range)
      : context_(context) {
    if (table.items.empty()) table.fail("it needs at least one band");
    kind_ = parse_band_key(table.items.front()).kind;
    for (const Setting& item : table.items) {
      const BandKey key = parse_band_key(item);
      if (key.kind != kind_)
        table.fail("it mixes times, days and seasons: put one kind inside the other");
      if (!values_.emplace(key.value, piece_values(item, pieces, context, range)).second)
        item.fail("the same key is given twice");
    }
    for (int day = 0; kind_ == KeyKind::day && day <= kSunday; ++day) {
      if (!values_.contains(key_of_day(day)))
        table.fail(fmt::format("it has no value for a {}", kDayNames[day]));
    }
  }

  double value(int piece, LocalSeconds time) const {
    const int day = day_of(time);
    if (kind_ == KeyKind::day) {
      const bool is_holiday =
          std::count(context_.holidays.begin(), context_.holidays.end(), day) > 0;
      return values_.at(key_of_day(is_holiday ? kSunday : weekday_of(day)))[piece];
    }
    const CivilDate date = civil_date(day);
    const auto next = values_.upper_bound(kind_ == KeyKind::band ? second_of_day(time)
                                                                 : 100 * date.month + date.day);
    // Before the first start, the last band still runs.
    return std::prev(next == values_.begin() ? values_.end() : next)->second[piece];
  }

 private:
  int key_of_day(int day) const {
    return values_.contains(day) ? day : day < kSunday - 1 ? kWeekday : kWeekend;
  }

  const CaseContext& context_;
  KeyKind kind_ = KeyKind::band;
  std::map<int, Series> values_;
};

Series piece_values(const Setting& setting, const std::vector<SlotPiece>& pieces,
                    const CaseContext& context, const Range& range) {
  Series values(pieces.size());
  if (setting.kind == Setting::Kind::table) {
    const Branches branches(setting, pieces, context, range);
    for (int piece = 0; piece < count(pieces); ++piece)
      values[piece] = branches.value(piece, pieces[piece].start);
  } else {
    const Series by_slot = slot_values(setting, context, range);
    for (int piece = 0; piece < count(pieces); ++piece) values[piece] = by_slot[pieces[piece].slot];
  }
  return values;
}

Track track_of_bands(const Setting& table, const CaseContext& context, const Range& range) {
  const std::vector<SlotPiece> pieces = cut_slots_at_bands(table, context.clock);
  std::vector<Interval> intervals;
  intervals.reserve(pieces.size());
  for (const SlotPiece& piece : pieces)
    intervals.push_back(
        {intervals.empty() ? context.horizon.start : intervals.back().end(), piece.seconds});
  return {std::move(intervals), piece_values(table, pieces, context, range)};
}

}  // namespace

Series slot_values(const Setting& setting, const CaseContext& context, const Range& range,
                   Combine combine) {
  Series values(context.horizon.slots);
  if (setting.kind == Setting::Kind::table) {
    track_of_bands(setting, context, range)
        .fill(context.clock.starts(), context.clock.slot_seconds(), values, combine);
  } else if (setting.kind == Setting::Kind::list && context.lists_start && !setting.items.empty()) {
    const int size = count(setting.items);
    const std::int64_t first =
        floor_divide(context.horizon.start - *context.lists_start, context.clock.slot_seconds());
    for (int slot = 0; slot < count(values); ++slot)
      values[slot] = number_of(setting.items[((first + slot) % size + size) % size], range);
  } else if (setting.kind == Setting::Kind::list) {
    if (setting.items.size() != values.size())
      setting.fail(fmt::format("it needs one for each of the {}", counted(values.size(), "slot")));
    for (int slot = 0; slot < count(values); ++slot)
      values[slot] = number_of(setting.items[slot], range);
  } else {
    std::fill(values.begin(), values.end(), number_of(setting, range));
  }
  return values;
}

std::shared_ptr<const HomeSeries> parsed_home_series(const SeriesSource& source,
                                                     const CaseContext& context,
                                                     Quantity quantity) {
  return context.parsed<HomeSeries>(
      source.fingerprint(), [&] { return read_home_series(context.files, source, quantity); });
}

Series slot_limits(const Setting& setting, const CaseContext& context, Quantity quantity,
                   Notes& notes) {
  if (!names_files(setting)) return slot_values(setting, context, kLimit, Combine::least);
  const SeriesSource source = series_source(setting, context, {"unit", "column", "factor"});
  const auto series = parsed_home_series(source, context, quantity);
  if (series->tracks.size() != 1) {
    const std::string& column = series->likeliest_column;
    setting.fail(fmt::format("it has several series ({}); choose one{}", short_list(series->names),
                             column.empty() ? "" : ": " + source.advice("column", column)));
  }
  notes.files("limit", series->understanding);
  Series values;
  if (fill_horizon(series->tracks.front(), series->understanding, setting.key, context, values,
                   Combine::least)) {
    notes.warnings.push_back(reuse_warning(setting.key, series->understanding));
  }
  for (int slot = 0; slot < count(values); ++slot) {
    if (kLimit.holds(values[slot])) continue;
    throw InputError(fmt::format(
        "{}: {} is {:g} at {}: {}",
        series->tracks.front().place_of(context.horizon.slot_start(slot), series->understanding),
        setting.key, values[slot], context.horizon.slot_name(slot), kLimit.rule(values[slot])));
  }
  const std::string doubt =
      doubt_about_series(values, series->tracks.front(), quantity, source, context.clock);
  if (!doubt.empty()) notes.warnings.push_back(fmt::format("{}: {}", setting.key, doubt));
  return values;
}

}  // namespace sunflock::internal
