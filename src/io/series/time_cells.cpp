#include "io/series/time_cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "io/text/number.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

std::optional<int> parse_hour_or_clock(std::string_view text) {
  text = trimmed(text);
  const bool is_hour = text.size() <= 2 && std::all_of(text.begin(), text.end(), is_digit);
  return parse_clock(is_hour ? std::string(text) + ":00" : std::string(text));
}

}  // namespace

std::optional<Stamp> parse_stamp_cell(std::string_view text, DateOrder order) {
  if (const auto stamp = parse_stamp(text, order)) return stamp;
  const auto days = parse_number(text, DecimalMark::unknown);
  if (!days || *days < kSpreadsheetEpochDay || *days > 3 * kSpreadsheetEpochDay)
    return std::nullopt;
  return Stamp{60 * std::llround((*days - kSpreadsheetEpochDay) * 1440), std::nullopt,
               *days != std::floor(*days)};
}

std::optional<std::pair<int, int>> parse_clock_range(std::string_view text) {
  for (const std::string_view dash : {"-", "\u2013"}) {
    const std::size_t at = text.find(dash);
    if (at == std::string_view::npos) continue;
    const auto from = parse_hour_or_clock(text.substr(0, at));
    const auto until = parse_hour_or_clock(text.substr(at + dash.size()));
    if (from && until) return std::pair(*from, *until);
  }
  return std::nullopt;
}

TimeKind time_kind(std::string_view title, std::string_view cell) {
  const std::string key = name_key(title);
  if (parse_number(cell, DecimalMark::point)) {
    if (is_one_of(key, {"hour", "hours", "hourending", "he", "stunde", "period", "settlementperiod",
                        "tradingperiod"})) {
      return TimeKind::period;
    }
    if (!contains_any(key, {"time", "date", "datum", "epoch", "unix"})) return TimeKind::none;
  }
  const auto [first, second] = split_stamp_range(cell);
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    if (const auto stamp = parse_stamp_cell(first, order)) {
      if (!second.empty()) return TimeKind::stamp_range;
      return stamp->has_clock ? TimeKind::stamp : TimeKind::date;
    }
  }
  if (parse_clock(cell)) return TimeKind::clock;
  const bool names_hours =
      contains_any(key, {"hour", "time", "zeit", "stunde", "period", "interval"});
  return names_hours && parse_clock_range(cell) ? TimeKind::clock_range : TimeKind::none;
}

bool names_a_start(std::string_view title) {
  return has_word(title, {"from", "von", "anfang"}) ||
         contains_any(name_key(title), {"start", "begin"});
}

bool names_an_end(std::string_view title) {
  const std::string key = name_key(title);
  return has_word(title, {"to", "bis", "end", "ende", "ending", "until"}) || key.ends_with("end") ||
         key.starts_with("end");
}

std::string_view zone_in_title(std::string_view title) {
  using Alias = std::pair<std::string_view, std::string_view>;
  static constexpr std::array kAliases = {
      Alias{"cet", "Europe/Brussels"}, Alias{"cest", "Europe/Brussels"},
      Alias{"eet", "Europe/Helsinki"}, Alias{"wet", "Europe/Lisbon"},
      Alias{"bst", "Europe/London"},   Alias{"aedt", "Australia/Sydney"},
      Alias{"aest", "+10:00"},         Alias{"awst", "+08:00"}};
  for (const auto& [word, zone] : kAliases) {
    if (has_word(title, {word})) return zone;
  }
  if (!has_word(title, {"utc", "gmt"})) return {};
  const std::size_t sign = title.find_first_of("+-");
  if (sign == std::string_view::npos) return "UTC";
  const std::string_view offset = title.substr(sign, title.find_first_of(")] ", sign) - sign);
  return parse_offset(offset) ? offset : "UTC";
}

}  // namespace sunflock::internal
