// Dates and times as they are written. Programs' stamps take a short way; all others are scanned.
#include <algorithm>
#include <array>
#include <cstring>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

// Reads lower-case text from the left.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  bool take(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }
  std::string_view take_digits() { return take_while(is_digit); }
  std::string_view take_word() {
    return take_while(
        [](char letter) { return (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0; });
  }
  std::string_view take_any(std::string_view letters) {
    return take_while([&](char letter) { return letters.find(letter) != std::string_view::npos; });
  }

 private:
  std::string_view take_while(const auto& fits) {
    const std::string_view taken(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), fits));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view rest_;
};

// The value of up to nine digits, or -1.
int digits_value(std::string_view digits) {
  if (digits.empty() || digits.size() > 9) return -1;
  int value = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return -1;
    value = 10 * value + (digit - '0');
  }
  return value;
}

inline std::optional<int> clock_seconds(int hour, int minute, int second) {
  if (hour < 0 || minute < 0 || second < 0 || hour > 24 || minute > 59 || second > 59)
    return std::nullopt;
  const int total = hour * kHourSeconds + minute * 60 + second;
  return total <= kDaySeconds ? std::optional(total) : std::nullopt;
}

std::optional<int> signed_offset(char sign, int hours, int minutes) {
  if ((sign != '+' && sign != '-') || hours < 0 || hours > 14 || minutes < 0 || minutes > 59)
    return std::nullopt;
  return (sign == '-' ? -1 : 1) * (hours * kHourSeconds + minutes * 60);
}

// Whether the eight bytes at `text` are digits where the pattern has 0, and equal to it elsewhere.
inline bool fits_pattern(const char* text, std::string_view pattern) {
  std::uint64_t word = 0;
  std::uint64_t expected = 0;
  std::memcpy(&word, text, sizeof word);
  std::memcpy(&expected, pattern.data(), sizeof expected);
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  const std::uint64_t marks = ((expected ^ ('0' * kOnes)) + 0x7F * kOnes) >> 7 & kOnes;
  const std::uint64_t excess = word ^ expected;  // At most 9 in a digit's byte, and 0 in a mark's.
  return ((excess | (excess + 0x76 * kOnes + 9 * marks)) & (0x80 * kOnes)) == 0;
}

// In English or German, whole or cut short.
int month_number(std::string_view word) {
  static constexpr std::array<std::string_view, 24> kMonths = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december",
      "januar",  "februar",  "märz",      "april",   "mai",      "juni",
      "juli",    "august",   "september", "oktober", "november", "dezember"};
  for (std::size_t index = 0; word.size() >= 3 && index < kMonths.size(); ++index) {
    if (kMonths[index].starts_with(word)) return static_cast<int>(index % 12) + 1;
  }
  return -1;
}

void skip_weekday(Scanner& scanner) {
  Scanner ahead = scanner;
  const std::string_view word = ahead.take_word();
  for (const std::string_view name :
       {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
    if (word.size() < 3 || !name.starts_with(word)) continue;
    ahead.take_any(" ,.");
    scanner = ahead;
  }
}

struct DateField {
  int value = -1;
  std::size_t digits = 0;  // 0 for a month's name.
};

DateField take_date_field(Scanner& scanner) {
  const std::string_view digits = scanner.take_digits();
  if (digits.empty()) return {month_number(scanner.take_word()), 0};
  for (const std::string_view ordinal : {"st", "nd", "rd", "th"}) scanner.take(ordinal);
  return {digits_value(digits), digits.size()};
}

std::optional<int> take_date(Scanner& scanner, DateOrder order) {
  const DateField first = take_date_field(scanner);
  const bool is_dotted = scanner.take_any("-/., ").starts_with('.');
  const DateField second = take_date_field(scanner);
  scanner.take_any("-/., ");
  const DateField third = take_date_field(scanner);
  if (first.digits == 4) return day_number({first.value, second.value, third.value});
  if (third.digits != 2 && third.digits != 4) return std::nullopt;

  const int year = third.value + (third.digits == 4 ? 0 : third.value < 70 ? 2000 : 1900);
  const auto day_first = day_number({year, second.value, first.value});
  const auto month_first = day_number({year, first.value, second.value});
  if (first.digits == 0) return second.digits == 0 ? std::nullopt : month_first;
  if (second.digits == 0 || order == DateOrder::day_first) return day_first;
  if (order == DateOrder::month_first) return month_first;
  if (is_dotted) return day_first;  // No country writes the month first with dots.
  if (day_first && month_first && day_first != month_first) return std::nullopt;
  return day_first ? day_first : month_first;
}

std::optional<int> take_clock(Scanner& scanner) {
  int hour = digits_value(scanner.take_digits());
  if (scanner.rest().starts_with("a:") || scanner.rest().starts_with("b:"))
    scanner.take_any("ab");  // The passes of a repeated hour, which come in this order.
  const bool has_minutes = scanner.take(":") || scanner.take(".") || scanner.take("h");
  const std::string_view minutes = has_minutes ? scanner.take_digits() : "00";
  const int second =
      scanner.take(":") || scanner.take(".") ? digits_value(scanner.take_digits()) : 0;
  // Spreadsheets keep times as fractions of a day, and may write 00:29:59.999.
  const bool rounds_up = (scanner.take(".") || scanner.take(",")) && scanner.take_digits() >= "5";
  scanner.take_any(" ");
  const bool is_morning = scanner.take("am") || scanner.take("a.m.");
  const bool is_afternoon = !is_morning && (scanner.take("pm") || scanner.take("p.m."));
  if (is_morning || is_afternoon) {
    if (hour < 0 || hour > 12) return std::nullopt;
    hour = hour % 12 + (is_afternoon ? 12 : 0);
  } else if (!has_minutes) {
    return std::nullopt;
  }
  scanner.take("uhr");
  const auto seconds =
      clock_seconds(hour, minutes.size() == 2 ? digits_value(minutes) : -1, second);
  return seconds && rounds_up ? std::optional(*seconds + 1) : seconds;
}

// 20200115, 202001150030, 20200115:0030 or 20200115t003000; or seconds or milliseconds since 1970.
std::optional<Stamp> take_compact_stamp(Scanner& scanner) {
  std::string digits(scanner.take_digits());
  if ((digits.size() == 10 || digits.size() == 13) && digits < "19") {
    return Stamp{std::stoll(digits.substr(0, 10)), 0, true};
  }
  if (digits.size() == 8 && scanner.rest().find(':') > 3 && !scanner.take_any("t ").empty()) {
    digits += scanner.take_digits();
  }
  if (digits.size() == 8 && !scanner.take_any(":_-").empty()) digits += scanner.take_digits();
  const bool has_clock = digits.size() > 8;
  if (digits.size() > 14 || digits.size() % 2 != 0) return std::nullopt;
  digits.resize(14, '0');
  const auto part = [&](std::size_t at, std::size_t size) {
    return digits_value(std::string_view(digits).substr(at, size));
  };
  const auto day = day_number({part(0, 4), part(4, 2), part(6, 2)});
  const auto clock = clock_seconds(part(8, 2), part(10, 2), part(12, 2));
  if (!day || !clock) return std::nullopt;
  return Stamp{midnight_of(*day) + *clock, std::nullopt, has_clock};
}

std::string plain_lower_case(std::string_view text) {
  std::string lower = lower_case(trimmed(text).substr(0, 100));
  for (const std::string_view space : {"\u00A0", "\u202F"}) {
    for (auto at = lower.find(space); at != std::string::npos; at = lower.find(space, at)) {
      lower.erase(at + 1, space.size() - 1)[at] = ' ';
    }
  }
  return lower;
}

}  // namespace

std::optional<int> parse_offset(std::string_view text) {
  using Named = std::pair<std::string_view, int>;  // Minutes ahead of UTC.
  static constexpr std::array kNamed = {
      Named{"z", 0},      Named{"utc", 0},    Named{"gmt", 0},    Named{"bst", 60},
      Named{"cet", 60},   Named{"cest", 120}, Named{"eet", 120},  Named{"eest", 180},
      Named{"awst", 480}, Named{"acst", 570}, Named{"acdt", 630}, Named{"aest", 600},
      Named{"aedt", 660}, Named{"nzst", 720}, Named{"nzdt", 780}, Named{"mez", 60},
      Named{"mesz", 120}, Named{"jst", 540},  Named{"hst", -600}, Named{"est", -300},
      Named{"edt", -240}, Named{"cst", -360}, Named{"cdt", -300}, Named{"mst", -420},
      Named{"mdt", -360}, Named{"pst", -480}, Named{"pdt", -420}};
  std::string lower = plain_lower_case(text);
  if (lower.starts_with('(') && lower.ends_with(')')) lower = lower.substr(1, lower.size() - 2);
  for (const auto& [name, minutes] : kNamed) {
    if (lower == name) return 60 * minutes;
  }
  Scanner scanner(lower);
  if (!scanner.take("utc")) scanner.take("gmt");
  scanner.take_any(" ");
  const std::string_view sign = scanner.take_any("+-");
  std::string_view hours = scanner.take_digits();
  std::string_view minutes = scanner.take(":") ? scanner.take_digits() : "00";
  if (hours.size() == 4) {
    minutes = hours.substr(2);
    hours = hours.substr(0, 2);
  }
  if (sign.size() != 1 || !scanner.rest().empty()) return std::nullopt;
  return signed_offset(sign[0], digits_value(hours), digits_value(minutes));
}

std::pair<std::string_view, std::string_view> split_stamp_range(std::string_view text) {
  for (const std::string_view dash : {" - ", " \u2013 ", " to ", "\u00A0to\u00A0"}) {
    const std::size_t at = text.find(dash);
    if (at != std::string_view::npos) return {text.substr(0, at), text.substr(at + dash.size())};
  }
  return {text, {}};
}

std::optional<int> parse_clock(std::string_view text) {
  const std::string lower = plain_lower_case(text);
  if (lower.find_first_of(":hm") == std::string::npos) return std::nullopt;  // 12.30 is a number.
  Scanner scanner(lower);
  const auto seconds = take_clock(scanner);
  return scanner.rest().empty() ? seconds : std::nullopt;
}

[[gnu::flatten]] ProgramStamp parse_program_stamp(std::string_view text) {
  const bool has_offset = text.size() == 25;
  if (!has_offset && text.size() != 19) return {};
  const char* const at = text.data();
  const bool fits =
      (fits_pattern(at, "0000-00-") || fits_pattern(at, "0000/00/")) &&
      (fits_pattern(at + 8, "00T00:00") || fits_pattern(at + 8, "00 00:00")) &&
      fits_pattern(at + 11, "00:00:00") &&
      (!has_offset || fits_pattern(at + 17, "00+00:00") || fits_pattern(at + 17, "00-00:00"));
  if (!fits) return {};
  const auto pair = [&](int place) { return 10 * (at[place] - '0') + at[place + 1] - '0'; };
  const auto day = day_number({100 * pair(0) + pair(2), pair(5), pair(8)});
  const auto clock = clock_seconds(pair(11), pair(14), pair(17));
  const auto offset = has_offset ? signed_offset(at[19], pair(20), pair(23)) : kNoOffset;
  if (!day || !clock || !offset) return {};
  return {midnight_of(*day) + *clock, *offset, true};
}

std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order) {
  if (const auto [local, offset, fits] = parse_program_stamp(text); fits) {
    return Stamp{local, offset == kNoOffset ? std::nullopt : std::optional(offset), true};
  }
  const std::string lower = plain_lower_case(text);
  Scanner scanner(lower);
  skip_weekday(scanner);
  std::optional<Stamp> stamp;
  if (Scanner(scanner).take_digits().size() >= 8) {
    stamp = take_compact_stamp(scanner);
  } else if (const auto day = take_date(scanner, order)) {
    stamp = Stamp{midnight_of(*day)};
  }
  if (!stamp || scanner.rest().empty()) return stamp;
  if (!stamp->has_clock) {
    scanner.take_any(" ,_");
    if (scanner.take("at ") || scanner.take("t")) scanner.take_any(" ");
    const auto clock = take_clock(scanner);
    if (!clock) return std::nullopt;
    stamp = Stamp{stamp->local + *clock, std::nullopt, true};
  }
  // Some inverters mark summer time, which the zone knows anyway.
  if (scanner.rest().empty() || trimmed(scanner.rest()) == "dst") return stamp;
  if (stamp->offset_seconds) return std::nullopt;
  stamp->offset_seconds = parse_offset(scanner.rest());
  return stamp->offset_seconds ? stamp : std::nullopt;
}

}  // namespace sunflock::internal
