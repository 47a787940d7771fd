#include "io/case/context.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "io/case/series_checks.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// "today" or "tomorrow", perhaps with a time of day, in seconds after today's midnight.
std::optional<int> seconds_after_today(std::string_view text) {
  const std::size_t space = std::min(text.find(' '), text.size());
  const std::string day = lower_case(text.substr(0, space));
  if (!is_one_of(day, {"today", "tomorrow"})) return std::nullopt;
  const auto clock = space < text.size() ? parse_clock(trimmed(text.substr(space))) : 0;
  if (!clock) return std::nullopt;
  return (day == "today" ? 0 : kDaySeconds) + *clock;
}

UnixSeconds time_of(const Setting& setting, const Zone& zone) {
  if (const auto seconds = seconds_after_today(text_of(setting)))
    return zone.to_unix(midnight_of(day_of(zone.to_local(std::time(nullptr)))) + *seconds);
  return parse_time(text_of(setting), zone, fmt::format("{}: {}", setting.origin, setting.key));
}

Zone horizon_zone(const CaseSection& section, const Setting& start) {
  if (const Setting* zone = section.find("time_zone")) return zone_of(*zone);
  if (seconds_after_today(text_of(start)))
    start.fail(R"(it needs horizon.time_zone, such as "Australia/Sydney" or "+10:00")");
  time_of(start, Zone());  // A bad time is named before a missing offset.
  const auto offset = parse_stamp(start.text).value_or(Stamp()).offset_seconds;
  if (!offset) start.fail("it needs an offset such as +10:00, or else horizon.time_zone");
  return Zone(*offset);
}

std::vector<int> read_holidays(const CaseSection& section) {
  std::vector<int> days;
  const Setting* holidays = section.find("holidays");
  if (holidays == nullptr) return days;
  for (const Setting* item : items_of(*holidays)) {
    const auto date = parse_stamp(text_of(*item));
    if (!date || date->has_clock) item->fail("it must be a date such as 2024-12-25");
    days.push_back(day_of(date->local));
  }
  return days;
}

}  // namespace

void Notes::heading(std::string_view subject, std::string_view line) {
  description += fmt::format("{:<9} {}\n", subject, line);
}

void Notes::detail(std::string_view line) { heading("", line); }

void Notes::files(std::string_view subject, const Understanding& understanding) {
  heading(subject,
          fmt::format("{}: {}, {}", understanding.file_names(), short_list(understanding.formats),
                      counted(understanding.rows, "row")));
  for (const std::string& unit : understanding.units) detail("unit: " + unit);
  for (const std::string& clock : understanding.clocks) detail("time: " + clock);
  for (const std::string& assumption : understanding.assumptions) detail(assumption);
  warnings.insert(warnings.end(), understanding.warnings.begin(), understanding.warnings.end());
}

void Notes::first_day(std::string_view subject, const Track& track, const Zone& zone,
                      UnixSeconds from) {
  constexpr int kHoursInLine = 8;
  const std::size_t first = track.empty() ? 0 : track.index_at(from);
  if (first == track.values().size()) return;
  const LocalSeconds local = zone.to_local(std::max(from, track.start()));
  const int day = day_of(local);
  detail(fmt::format("as read, {} in each hour of {}:", subject, format_day(day)));
  for (int hour = second_of_day(local) / kHourSeconds / kHoursInLine * kHoursInLine; hour < 24;
       hour += kHoursInLine) {
    std::string line = "  " + format_clock(hour * kHourSeconds);
    for (int column = 0; column < kHoursInLine; ++column) {
      const UnixSeconds whole = zone.to_unix(midnight_of(day) + (hour + column) * kHourSeconds);
      const UnixSeconds start = std::max(whole, track.start());
      const auto seconds = static_cast<int>(std::min(whole + kHourSeconds, track.end()) - start);
      double mean = 0;
      const bool is_known = seconds > 0 && track.fill({&start, 1}, seconds, {&mean, 1}) == 1;
      line += is_known ? fmt::format(" {:>8.4g}", mean) : fmt::format(" {:>8}", '-');
    }
    detail(line);
    if (zone.to_unix(midnight_of(day) + (hour + kHoursInLine) * kHourSeconds) >= track.end()) break;
  }
}

void Notes::append(const Notes& other) {
  warnings.insert(warnings.end(), other.warnings.begin(), other.warnings.end());
  description += other.description;
}

CaseContext read_context(const Setting& root, const FileSystem& files, const ReadOptions& options,
                         FileCache* cache) {
  const CaseSection section(root, "horizon",
                            {"start", "slots", "slot_minutes", "time_zone", "holidays"});
  const Setting& stated_start =
      section.require("start", "the first slot's start, such as 2024-01-31T00:00:00+10:00");
  const Zone zone = horizon_zone(section, stated_start);
  const UnixSeconds start = options.start ? *options.start : time_of(stated_start, zone);
  const int minutes =
      section.whole_number("slot_minutes", 1, 1440).value_or(Horizon().slot_minutes);
  const UnixSeconds one_day = zone.to_unix(zone.to_local(start) + kDaySeconds) - start;
  const int slots = section.whole_number("slots", 1, limits::kSlots)
                        .value_or(std::max(static_cast<int>(one_day / 60 / minutes), 1));
  const Horizon horizon = make_horizon(start, options.slots.value_or(slots), minutes, zone);

  const Setting* market = root.find("market");
  const Setting* known_until = market ? market->find("known_until") : nullptr;
  return {files,
          cache,
          horizon,
          SlotClock(horizon, zone),
          read_holidays(section),
          options.known_until.value_or(known_until ? time_of(*known_until, zone) : start),
          options.reuse_series,
          options.slots ? std::optional(time_of(stated_start, zone)) : std::nullopt};
}

Zone zone_of(const Setting& setting) {
  const std::string& name = text_of(setting);
  try {
    return Zone::named(name);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}: {}", setting.origin, setting.key, error.what()));
  }
}

bool names_files(const Setting& setting) {
  if (setting.kind == Setting::Kind::table) return setting.find("file") != nullptr;
  if (setting.kind == Setting::Kind::list)
    return !setting.items.empty() && names_files(setting.items.front());
  return setting.kind == Setting::Kind::text && !parse_plain_number(setting.text);
}

bool misses_horizon(const Track& track, const CaseContext& context) {
  return track.empty() || track.end() <= context.horizon.start ||
         track.start() >= context.clock.end();
}

bool fill_horizon(const Track& track, const Understanding& understanding, std::string_view subject,
                  const CaseContext& context, Series& values, Combine combine) {
  const SlotClock& clock = context.clock;
  values.resize(clock.slots());
  const std::size_t slot = track.fill(clock.starts(), clock.slot_seconds(), values, combine);
  if (slot == values.size()) return false;

  const bool is_inside =
      !track.empty() && track.start() <= context.horizon.start && track.end() >= clock.end();
  if (context.reuse_series && !track.empty() && !is_inside &&
      track.fill(clock.starts_repeating(track), clock.slot_seconds(), values, combine) ==
          values.size()) {
    return true;
  }
  const UnixSeconds time = track.known_until(clock.starts()[slot]);
  throw InputError(fmt::format("{}: {} has no value for {}, which is in the horizon{}{}",
                               track.place_of(time, understanding), subject,
                               clock.zone().format(time),
                               is_inside ? "" : "; it has " + describe_span(track, clock.zone()),
                               is_inside ? "" : doubt_behind_gap(understanding)));
}

std::string reuse_warning(std::string_view key, const Understanding& understanding) {
  return fmt::format("{}: {} does not cover the horizon, so its values are reused by clock time",
                     key, understanding.file_names());
}

}  // namespace sunflock::internal
