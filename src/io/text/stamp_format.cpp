// Times in a spelling that the user states.
#include <ctime>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

std::optional<Stamp> scan_stamp(const std::string& text, const std::string& format) {
  std::tm parts{.tm_year = -1900};
  const char* rest = strptime(text.c_str(), format.c_str(), &parts);
  const auto day = day_number({parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday});
  if (rest == nullptr || *rest != '\0' || !day) return std::nullopt;
  Stamp stamp{midnight_of(*day) + parts.tm_hour * kHourSeconds + parts.tm_min * 60 + parts.tm_sec};
  if (contains_any(format, {"%z"})) stamp.offset_seconds = static_cast<int>(parts.tm_gmtoff);
  stamp.has_clock = contains_any(format, {"%H", "%I", "%T", "%R", "%M"});
  return stamp;
}

}  // namespace

std::optional<Stamp> parse_stamp_as(std::string_view text, std::string format) {
  if (const auto stamp = scan_stamp(std::string(text), format)) return stamp;
  const std::size_t hour = format.find("%H");  // strptime knows no hour 24.
  if (hour == std::string::npos) return std::nullopt;
  const auto midnight = scan_stamp(std::string(text), format.replace(hour, 2, "24"));
  if (!midnight || second_of_day(midnight->local) != 0) return std::nullopt;
  return Stamp{midnight->local + kDaySeconds, midnight->offset_seconds, true};
}

}  // namespace sunflock::internal
