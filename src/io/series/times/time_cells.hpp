// What a cell or a column's name says about time.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "io/text/clock.hpp"

namespace sunflock::internal {

// In order of precedence: a column is of the highest kind that its first cells show.
enum class TimeKind : std::uint8_t {
  none,
  part,  // The number of a part of the hour, if another column gives the hour.
  period,
  clock,
  clock_range,
  date,
  stamp,
  stamp_range
};

// Bare numbers count as times only under a name that says so.
TimeKind time_kind(std::string_view title, std::string_view cell);

// Also a spreadsheet's count of days, such as 43845.5.
std::optional<Stamp> parse_stamp_cell(std::string_view text, DateOrder order);

// "00 - 01" or "00:15-00:30", in seconds.
std::optional<std::pair<int, int>> parse_clock_range(std::string_view text);

// The number of an hour or period: 7, the repeated 2B or 02X, or H2Q1 for the fifth quarter.
std::optional<int> parse_period(std::string_view text);

// The length of each, if a day has this many periods, be it of 23, 24 or 25 hours. Otherwise 0.
int seconds_of_whole_day(int periods);

bool names_hours(std::string_view title);
bool names_a_start(std::string_view title);
bool names_an_end(std::string_view title);

// The zone in a name such as "MTU (CET/CEST)"; empty if there is none.
std::string_view zone_in_title(std::string_view title);

}  // namespace sunflock::internal
