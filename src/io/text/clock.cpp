#include "io/text/clock.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstdlib>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

std::optional<int> day_number(CivilDate date) {
  if (date.year < 1900 || date.year > 2200) return std::nullopt;
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) return std::nullopt;
  const auto full = std::chrono::year(date.year) / date.month / date.day;
  if (!full.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days(full).time_since_epoch().count());
}

CivilDate civil_date(int day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

int weekday_of(int day) {
  const std::chrono::weekday weekday{std::chrono::sys_days(std::chrono::days(day))};
  return static_cast<int>(weekday.iso_encoding()) - 1;
}

std::string format_day(int day) {
  const CivilDate date = civil_date(day);
  return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
}

std::string format_clock(int second) {
  return fmt::format("{:02}:{:02}", second / kHourSeconds, second / 60 % 60);
}

std::string format_offset(int seconds) {
  return (seconds < 0 ? "-" : "+") + format_clock(std::abs(seconds));
}

std::string Zone::format(UnixSeconds time) const {
  const LocalSeconds local = to_local(time);
  const int second = second_of_day(local);
  return fmt::format("{}T{}:{:02}{}", format_day(day_of(local)), format_clock(second), second % 60,
                     format_offset(offset_at(time)));
}

UnixSeconds parse_time(std::string_view text, const Zone& zone, std::string_view what) {
  const auto stamp = parse_stamp(text);
  if (!stamp) {
    throw InputError(fmt::format("{} is {}: it must be a time such as 2024-01-31T12:30:00+10:00",
                                 what, in_quotes(text)));
  }
  const Zone::Moments moments = zone.moments(stamp->local);
  if (!stamp->offset_seconds && stamp->has_clock &&
      (moments.skipped || moments.first != moments.last)) {
    throw InputError(fmt::format("{} is {}: the clock of {} {}, so give the offset too", what,
                                 in_quotes(text), zone.name(),
                                 moments.skipped ? "skips that time" : "shows that time twice"));
  }
  return stamp->in(zone);
}

Horizon make_horizon(UnixSeconds start, int slots, int slot_minutes, const Zone& zone) {
  Horizon horizon{start, slots, slot_minutes, zone.name()};
  for (int slot = 0; slot < slots; ++slot) {
    horizon.stamps.push_back(zone.format(horizon.slot_start(slot)));
  }
  return horizon;
}

}  // namespace sunflock::internal
