// A synthetic case in memory, whose values show where they came from.
#pragma once

#include <fmt/core.h>

#include <functional>

#include "io/case/case_reader.hpp"
#include "io/text/clock.hpp"
#include "support/refusal.hpp"

namespace sunflock::internal {

using testing::says;

// The day of the month and the hour on the clock: 13.07 at 07:00 on the 13th.
inline double day_and_hour(LocalSeconds time) {
  return civil_date(day_of(time)).day + second_of_day(time) / 360000.0;
}

// A row for each hour, on the clock of Berlin and with its offset.
inline std::string hourly_table(const std::string& header, const char* from, int hours,
                                const std::function<std::string(LocalSeconds)>& cells) {
  const Zone zone = Zone::named("Europe/Berlin");
  std::string text = header + '\n';
  for (int hour = 0; hour < hours; ++hour) {
    const UnixSeconds time = parse_time(from, zone, "from") + hour * kHourSeconds;
    text += fmt::format("{},{}\n", zone.format(time), cells(zone.to_local(time)));
  }
  return text;
}

inline std::string hourly_prices(const char* from, int hours) {
  return hourly_table("time,price_per_kwh", from, hours, [](LocalSeconds time) {
    return fmt::format("{}", day_and_hour(time) / 100);
  });
}

inline std::string hourly_loads(const char* from, int hours) {
  return hourly_table("time,a,b", from, hours,
                      [](LocalSeconds time) { return fmt::format("{},2", day_and_hour(time)); });
}

inline std::string replaced(std::string text, std::string_view old_part,
                            std::string_view new_part) {
  return text.replace(text.find(old_part), old_part.size(), new_part);
}

// Two homes on Friday 12 January 2024, with prices from the 1st to the 13th.
struct SmallCase {
  FileSystem::MemoryFiles files = {{"case.toml", R"([horizon]
start = 2024-01-12T00:00:00
time_zone = "Europe/Berlin"
slot_minutes = 60
[market]
history = "prices.csv"
[homes]
table = "homes.csv"
load_kw = "load.csv"
[tariffs.day]
import_per_kwh = { "07:00" = 0.3, "22:00" = 0.1 }
)"},
                                   {"prices.csv", hourly_prices("2024-01-01", 13 * 24)},
                                   {"homes.csv", "id,battery_kwh\na,10\nb,\n"},
                                   {"load.csv", hourly_loads("2024-01-12", 24)}};

  Case read(const Overrides& overrides = {}) const {
    return read_case("case.toml", overrides, FileSystem(files));
  }
  CaseReader reader(const Overrides& overrides = {}) const {
    return CaseReader("case.toml", overrides, FileSystem(files));
  }

  SmallCase& with(const std::string& name, std::string content) {
    files[name] = std::move(content);
    return *this;
  }
};

}  // namespace sunflock::internal
