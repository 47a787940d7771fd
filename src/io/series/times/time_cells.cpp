#include "io/series/times/time_cells.hpp"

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

// "Delivery Hour" numbers the hours, but "kWh per hour" does not.
TimeKind kind_of_numbering(std::string_view title) {
  if (title.size() < 2 || (title.size() < 8 && is_digit(title.back()))) return TimeKind::none;
  TimeKind kind = TimeKind::none;
  for (const std::string& word : words_of(title.substr(0, title.find_first_of("([")))) {
    if (names_hours(word) || is_one_of(word, {"period", "periodo", "période", "periode", "sp",
                                              "settlementperiod", "tradingperiod"})) {
      kind = TimeKind::period;
    } else if (is_one_of(word, {"interval", "quarter", "minute", "viertelstunde", "ptu", "isp"})) {
      kind = std::max(kind, TimeKind::part);
    } else if (!is_one_of(word,
                          {"delivery", "trading", "settlement", "operating", "opr",   "market",
                           "ending",   "end",     "beginning",  "starting",  "start", "of",
                           "the",      "day",     "number",     "no",        "nr",    "index",
                           "id",       "half",    "local"})) {
      return TimeKind::none;
    }
  }
  return kind;
}

// As in "Time (America/Chicago)".
std::string_view zone_name_in(std::string_view title) {
  for (const char* area : {"Africa/", "America/", "Asia/", "Australia/", "Europe/", "Pacific/"}) {
    const std::size_t at = title.find(area);
    if (at == std::string_view::npos) continue;
    const std::string_view name = title.substr(at, title.find_first_of(")],; ", at) - at);
    if (Zone::find(name)) return name;
  }
  return {};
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

std::optional<int> parse_period(std::string_view text) {
  constexpr double kMostPeriods = 300;
  if (text.starts_with('H')) text.remove_prefix(text.starts_with("HE") ? 2 : 1);
  int quarter = 0;
  if (text.size() > 2 && text[text.size() - 2] == 'Q' && text.back() >= '1' && text.back() <= '4') {
    quarter = text.back() - '0';
    text.remove_suffix(2);
  } else if (!text.empty() && contains_any("abxABX*", {text.substr(text.size() - 1)})) {
    text.remove_suffix(1);
  }
  double number = parse_number(trimmed(text), DecimalMark::point).value_or(-1);
  if (quarter > 0) number = 4 * (number - 1) + quarter;
  if (number < 0 || number > kMostPeriods || number != std::floor(number)) return std::nullopt;
  return static_cast<int>(number);
}

int seconds_of_whole_day(int periods) {
  for (const int seconds : {kHourSeconds, 1800, 900, 300}) {
    if (periods % (kHourSeconds / seconds) == 0 &&
        std::abs(periods * seconds - kDaySeconds) <= kHourSeconds)
      return seconds;
  }
  return 0;
}

bool names_hours(std::string_view title) {
  return !has_word(title, {"half"}) &&
         has_word(title, {"hour", "hours", "hourending", "he", "hr", "stunde", "hora", "ora",
                          "heure", "uur", "godzina"});
}

TimeKind time_kind(std::string_view title, std::string_view cell) {
  const std::string key = name_key(title);
  const bool is_number = parse_number(cell, DecimalMark::point).has_value();
  if (cell.size() <= 5 && (is_number || cell.starts_with('H')) && parse_period(cell)) {
    if (const TimeKind kind = kind_of_numbering(title); kind != TimeKind::none) return kind;
  }
  if (is_number && !contains_any(key, {"time", "date", "datum", "epoch", "unix"}) &&
      !(cell.size() >= 8 && is_one_of(key, {"ts", "day", "data", "fecha", "giorno", "jour"})))
    return TimeKind::none;
  const auto [first, second] = split_stamp_range(cell);
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    if (const auto stamp = parse_stamp_cell(first, order)) {
      if (!second.empty()) return TimeKind::stamp_range;
      return stamp->has_clock ? TimeKind::stamp : TimeKind::date;
    }
  }
  if (parse_clock(cell)) return TimeKind::clock;
  const bool may_be_range =
      contains_any(cell, {":"}) || names_hours(title) ||
      contains_any(key, {"hour", "time", "zeit", "stunde", "period", "interval"});
  return may_be_range && parse_clock_range(cell) ? TimeKind::clock_range : TimeKind::none;
}

bool names_a_start(std::string_view title) {
  return has_word(title,
                  {"from", "von", "anfang", "van", "début", "debut", "inicio", "fra", "från"}) ||
         contains_any(name_key(title), {"start", "begin"});
}

bool names_an_end(std::string_view title) {
  const std::string key = name_key(title);
  return has_word(title, {"to", "bis", "end", "ende", "ending", "until", "he", "tot", "fin",
                          "hasta", "til"}) ||
         key.ends_with("end") || key.starts_with("end") ||
         contains_any(key,
                      {"endtime", "intervalend", "periodend", "intervallende", "periodenende"});
}

std::string_view zone_in_title(std::string_view title) {
  using Alias = std::pair<std::string_view, std::string_view>;
  static constexpr std::array kAliases = {Alias{"cet", "Europe/Brussels"},
                                          Alias{"cest", "Europe/Brussels"},
                                          Alias{"eet", "Europe/Helsinki"},
                                          Alias{"wet", "Europe/Lisbon"},
                                          Alias{"bst", "Europe/London"},
                                          Alias{"aedt", "Australia/Sydney"},
                                          Alias{"aest", "+10:00"},
                                          Alias{"awst", "+08:00"},
                                          Alias{"mez", "Europe/Berlin"},
                                          Alias{"mesz", "Europe/Berlin"},
                                          Alias{"jst", "+09:00"},
                                          Alias{"edt", "America/New_York"},
                                          Alias{"ept", "America/New_York"},
                                          Alias{"cdt", "America/Chicago"},
                                          Alias{"cpt", "America/Chicago"},
                                          Alias{"mdt", "America/Denver"},
                                          Alias{"mpt", "America/Denver"},
                                          Alias{"pdt", "America/Los_Angeles"},
                                          Alias{"ppt", "America/Los_Angeles"}};
  const std::string_view name = contains_any(title, {"in UTC"}) ? "" : zone_name_in(title);
  if (!name.empty()) return name;
  const std::vector<std::string> words = words_of(title);
  for (const auto& [word, zone] : kAliases) {
    if (std::ranges::count(words, word) > 0) return zone;
  }
  if (!has_word(title, {"utc", "gmt"}) && !title.starts_with("UTC") && !title.starts_with("GMT"))
    return {};
  const std::size_t sign = title.find_first_of("+-");
  if (sign == std::string_view::npos) return "UTC";
  const std::string_view offset = title.substr(sign, title.find_first_of(")] ", sign) - sign);
  return parse_offset(offset) ? offset : "UTC";
}

}  // namespace sunflock::internal
