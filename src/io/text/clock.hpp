// Time zones, and times as text.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/horizon.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

using LocalSeconds = std::int64_t;  // What a wall clock shows, in seconds from 1970-01-01 00:00.

inline constexpr int kHourSeconds = 3600;
inline constexpr int kDaySeconds = 86400;
inline constexpr int kSpreadsheetEpochDay = 25569;  // A spreadsheet's number for 1970-01-01.

inline std::int64_t floor_divide(std::int64_t value, std::int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}
inline int day_of(LocalSeconds time) { return static_cast<int>(floor_divide(time, kDaySeconds)); }
inline LocalSeconds midnight_of(int day) { return LocalSeconds{day} * kDaySeconds; }
inline int second_of_day(LocalSeconds time) {
  return static_cast<int>(time - midnight_of(day_of(time)));
}

struct CivilDate {
  int year = 1970;
  int month = 1;
  int day = 1;
};

// Days count from 1970-01-01.
std::optional<int> day_number(CivilDate date);  // Nothing for a date that does not exist.
CivilDate civil_date(int day);
int weekday_of(int day);                 // 0 is Monday.
std::string format_day(int day);         // 2020-01-15
std::string format_clock(int second);    // 07:30
std::string format_offset(int seconds);  // +10:00

// Cheap to copy, and safe to share between threads.
class Zone {
 public:
  Zone() = default;  // UTC.
  explicit Zone(int offset_seconds) : fixed_offset_(offset_seconds) {}

  // An IANA name, UTC, or an offset such as +10:00. Only a name opens a zone's file.
  static std::optional<Zone> find(std::string_view name);
  static Zone named(std::string_view name);  // The same, but throws InputError.

  std::string name() const;
  bool is_fixed() const { return rules_ == nullptr; }
  int offset_at(UnixSeconds time) const { return is_fixed() ? fixed_offset_ : ruled_offset(time); }
  LocalSeconds to_local(UnixSeconds time) const { return time + offset_at(time); }

  // When the clock shows a time. The two differ in a repeated hour. A skipped time is taken on
  // the clock from before the change, so 02:30 becomes 03:30.
  struct Moments {
    UnixSeconds first = 0;
    UnixSeconds last = 0;
    bool skipped = false;
  };
  Moments moments(LocalSeconds time) const;
  UnixSeconds to_unix(LocalSeconds time) const { return moments(time).first; }

  std::string format(UnixSeconds time) const;  // 2020-01-15T00:30:00+10:00

 private:
  struct Rules;
  int ruled_offset(UnixSeconds time) const;

  int fixed_offset_ = 0;
  std::shared_ptr<const Rules> rules_;
};

// How to read 03/04/2024. While it is unknown, only a date that fits one order alone is read.
enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

struct Stamp {
  LocalSeconds local = 0;
  std::optional<int> offset_seconds;
  bool has_clock = false;  // False for a date alone.

  UnixSeconds in(const Zone& zone) const {
    return offset_seconds ? local - *offset_seconds : zone.to_unix(local);
  }
};

inline constexpr int kNoOffset = -kDaySeconds;

// 2020-01-15T00:30:00, perhaps with a space, slashes, or +10:00. It is returned in registers.
struct ProgramStamp {
  LocalSeconds local = 0;
  int offset_seconds = kNoOffset;
  bool fits = false;
};
ProgramStamp parse_program_stamp(std::string_view text);

// A date in any usual spelling, with or without a time of day and an offset.
std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order = DateOrder::unknown);

// By a format of strptime, such as "%d%b%Y %H", which may also show the hour 24.
std::optional<Stamp> parse_stamp_as(std::string_view text, std::string format);

// The two sides of "01.01.2022 00:00 - 01.01.2022 01:00". The second is empty if there is one
// stamp.
std::pair<std::string_view, std::string_view> split_stamp_range(std::string_view text);

// A time of day such as 7:30, 07:30:00, 7:30 pm or 24:00, in seconds.
std::optional<int> parse_clock(std::string_view text);

// Z, UTC, +10, +1000, +10:00 or UTC+10, in seconds.
std::optional<int> parse_offset(std::string_view text);

// A time that a user gave, on the zone's clock unless it has an offset. `what` starts the message
// of the InputError: "--at".
UnixSeconds parse_time(std::string_view text, const Zone& zone, std::string_view what);

// With its stamps.
Horizon make_horizon(UnixSeconds start, int slots, int slot_minutes, const Zone& zone);

}  // namespace sunflock::internal
