#include "io/text/number.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kLongestNumber = 64;

// With a minus for a typographic one, and an apostrophe for any space that may group digits.
std::string with_plain_signs(std::string_view text) {
  using Swap = std::pair<std::string_view, std::string_view>;
  static constexpr std::array kSwaps = {
      Swap{"\u2212", "-"}, Swap{"\u2013", "-"}, Swap{"\u00A0", "'"}, Swap{"\u202F", "'"},
      Swap{"\u2009", "'"}, Swap{"\u2019", "'"}, Swap{" ", "'"}};
  std::string plain(text);
  for (const auto& [from, to] : kSwaps) {
    for (auto at = plain.find(from); at != std::string::npos; at = plain.find(from, at)) {
      plain.replace(at, from.size(), to);
    }
  }
  return plain;
}

// Whether digits stand in threes after a first group of one to three that is not zero.
bool is_grouped(std::string_view whole, char mark) {
  if (whole.size() % 4 == 0 || whole.front() == '0') return false;
  for (std::size_t at = 0; at < whole.size(); ++at) {
    if ((whole.size() - at) % 4 == 0 ? whole[at] != mark : !is_digit(whole[at])) return false;
  }
  return true;
}

std::optional<double> parse_with_mark(std::string_view text, char decimal) {
  if (text.empty() || text.size() > kLongestNumber) return std::nullopt;
  std::string plain = with_plain_signs(text);
  const std::size_t first = plain.front() == '-' || plain.front() == '+' ? 1 : 0;
  const std::size_t end = std::min({plain.find(decimal), plain.find_first_of("eE"), plain.size()});
  const std::string_view whole = std::string_view(plain).substr(first, end - first);
  const char other = decimal == '.' ? ',' : '.';
  if (plain.find(other, end) != std::string::npos) return std::nullopt;
  if (!std::all_of(whole.begin(), whole.end(), is_digit)) {
    const char mark = whole.find(other) != std::string_view::npos ? other : '\'';
    if (!is_grouped(whole, mark)) return std::nullopt;
    plain.erase(std::remove(plain.begin(), plain.begin() + end, mark), plain.begin() + end);
  }
  std::replace(plain.begin(), plain.end(), decimal, '.');
  return parse_plain_number(plain);
}

[[gnu::noinline]] std::optional<double> parse_any_plain_number(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double value = 0;
  const char* const begin = text.data();
  const char* const end = begin + text.size();
  const auto [stop, error] = fast_float::from_chars(begin, end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace

// Up to 15 digits and their power of ten are exact as doubles, so one division rounds correctly, at
// a third of the general parser's cost.
double short_decimal_or_nan(std::string_view text) {
  static constexpr std::array kPowers = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                         1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  if (text.empty() || text.size() > kPowers.size()) return kMissing;
  const char* const first = text.data() + (text.front() == '-' ? 1 : 0);
  const char* const end = text.data() + text.size();
  const char* at = first;
  std::int64_t digits = 0;
  for (; at != end && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  if (at == first) return kMissing;
  if (at != end && *at == '.') ++at;
  const char* const fraction = at;
  for (; at != end && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  if (at != end) return kMissing;
  const double value = static_cast<double>(digits) / kPowers[end - fraction];
  return first == text.data() ? value : -value;
}

std::optional<double> parse_plain_number(std::string_view text) {
  const double value = short_decimal_or_nan(text);
  return std::isnan(value) ? parse_any_plain_number(text) : value;
}

bool has_doubtful_mark(std::string_view text) {
  if (text.size() < 5) return false;
  const char mark = text[text.size() - 4];
  if (mark != '.' && mark != ',') return false;
  for (const std::string_view sign : {"-", "+", "\u2212", "\u2013"}) {
    if (text.starts_with(sign)) text.remove_prefix(sign.size());
  }
  return text.size() >= 5 && text.size() <= 7 && is_grouped(text, mark);
}

std::optional<double> parse_number(std::string_view text, DecimalMark mark) {
  if (has_doubtful_mark(text)) {
    if (mark == DecimalMark::unknown) return std::nullopt;
    const auto plain = mark == DecimalMark::point ? parse_plain_number(text) : std::nullopt;
    return plain ? plain : parse_with_mark(text, mark == DecimalMark::point ? '.' : ',');
  }
  if (const auto value = parse_plain_number(text)) return value;
  if (const auto value = parse_with_mark(text, ',')) return value;
  return parse_with_mark(text, '.');
}

DecimalMark proven_mark(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos || has_doubtful_mark(text)) {
    return DecimalMark::unknown;
  }
  if (parse_plain_number(text)) return DecimalMark::point;
  if (parse_with_mark(text, ',')) return DecimalMark::comma;
  return parse_with_mark(text, '.') ? DecimalMark::point : DecimalMark::unknown;
}

bool is_missing_value(std::string_view text) {
  static constexpr std::array<std::string_view, 15> kWords = {
      "",   "-",   "--",   "---", "\u2013", "\u2014", "nan", "-nan",
      "na", "n/a", "n.a.", "n/e", "null",   "none",   "<na>"};
  if (text.size() <= 4 && std::ranges::find(kWords, lower_case(text)) != kWords.end()) return true;
  return is_lost_value(text);
}

bool is_lost_value(std::string_view text) {
  if (text.empty() || text.size() > 16 || is_digit(text.front())) return false;
  return is_one_of(
      lower_case(text),
      {"#n/a",    "#nv",     "#n/d",    "#n/b",   "?",        "unavailable", "not available",
       "unknown", "missing", "no data", "nodata", "no value", "no reading",  "undefined",
       "invalid", "offline", "n.v.",    "k.a.",   "n.d.",     "n/d"});
}

}  // namespace sunflock::internal
