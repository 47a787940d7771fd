#include "io/output/csv_rows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

namespace sunflock::internal {
namespace {

constexpr std::size_t kNumberBytes = 32;
constexpr double kLargestFixed = 1e10;
constexpr std::uint64_t kUnitsInOne = 100'000'000;

// Rounds a number to some decimals, and counts the result in units of the eighth.
struct Rounding {
  double half_steps_in_one = 2;
  std::uint64_t units_in_step = kUnitsInOne;
  double largest = kLargestFixed;  // From here on, all digits are written.

  explicit Rounding(int decimals) {
    constexpr std::array<std::uint32_t, 9> kTens{1,       10,        100,        1000,       10'000,
                                                 100'000, 1'000'000, 10'000'000, 100'000'000};
    const int places = std::clamp(decimals, 0, kPriceDecimals);
    half_steps_in_one = 2.0 * kTens[places];
    units_in_step = kTens[kPriceDecimals - places];
    if (decimals == kAllDigits) largest = 0;
  }
};

constexpr auto kNeedsQuotes = [] {
  std::array<bool, 256> table{};
  for (const unsigned char letter : std::string_view(",;\"\t\r\n")) table[letter] = true;
  return table;
}();

// Apostrophes are skipped so that the guard can be undone for a name that starts with one.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

// The four digits of each number below 10,000, one in each byte, the first in the lowest.
constexpr auto kFourDigits = [] {
  std::array<std::uint32_t, 10'000> table{};
  for (std::uint32_t number = 1; number < table.size(); ++number) {
    table[number] = (table[number / 10] >> 8) | (number % 10 << 24);
  }
  return table;
}();

[[gnu::noinline]] char* put_whole_number(char* out, std::uint64_t value) {
  return std::to_chars(out, out + kNumberBytes, value).ptr;
}

// Several times as fast as std::to_chars with a precision, which is most of a large file's time.
[[gnu::always_inline]] inline char* put_number(char* out, double value, const Rounding& rounding) {
  static_assert(std::endian::native == std::endian::little);
  const double magnitude = std::abs(value);
  if (!(magnitude < rounding.largest)) [[unlikely]] {
    return std::isfinite(value) ? std::to_chars(out, out + kNumberBytes, value).ptr : out;
  }
  const auto half_steps = static_cast<std::int64_t>(magnitude * rounding.half_steps_in_one);
  const std::uint64_t units = ((half_steps + 1) >> 1) * rounding.units_in_step;
  const std::uint64_t whole = units / kUnitsInOne;
  const auto fraction = static_cast<std::uint32_t>(units - whole * kUnitsInOne);
  if (value < 0 && units != 0) *out++ = '-';
  if (whole < 10) {
    *out++ = static_cast<char>('0' + whole);
  } else {
    out = put_whole_number(out, whole);
  }
  if (fraction == 0) return out;

  const std::uint64_t digits =
      kFourDigits[fraction / 10'000] | std::uint64_t{kFourDigits[fraction % 10'000]} << 32;
  const std::uint64_t characters = digits | 0x3030303030303030;
  *out++ = '.';
  std::memcpy(out, &characters, sizeof characters);
  return out + 1 + static_cast<unsigned>(63 - std::countl_zero(digits | 1)) / 8;
}

char* put_text(char* out, std::string_view text) {
  std::memcpy(out, text.data(), text.size());
  return out + text.size();
}

bool needs_quotes(std::string_view text) {
  return text.starts_with(' ') || text.ends_with(' ') ||
         std::ranges::any_of(text, [](unsigned char letter) { return kNeedsQuotes[letter]; });
}

}  // namespace

std::string csv_cell(std::string_view text) {
  std::string cell = looks_like_formula(text) ? "'" : "";
  if (!needs_quotes(text)) return cell.append(text);
  cell.insert(0, 1, '"');
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string_view without_formula_guard(std::string_view text) {
  return text.starts_with('\'') && looks_like_formula(text) ? text.substr(1) : text;
}

CsvRows& CsvRows::text(std::string_view text) {
  return looks_like_formula(text) || needs_quotes(text) ? cell(csv_cell(text)) : cell(text);
}

CsvRows& CsvRows::number(double value, int decimals) {
  return end_cell(put_number(room(kNumberBytes), value, Rounding(decimals)));
}

void CsvRows::add_series(std::string_view labels, std::span<const std::string> times,
                         std::span<const CsvSeries> columns) {
  struct Column {
    const double* values;
    Rounding rounding;
  };
  std::vector<Column> prepared;
  prepared.reserve(columns.size());
  for (const CsvSeries& column : columns) {
    prepared.push_back({column.values.data(), Rounding(column.decimals)});
  }
  std::size_t most_bytes = times.size() * (labels.size() + columns.size() * kNumberBytes + 1);
  for (const std::string& time : times) most_bytes += time.size();

  char* out = room(most_bytes);
  const std::span<const Column> each_column = prepared;  // Writing through `out` cannot change it.
  for (std::size_t slot = 0; slot < times.size(); ++slot) {
    out = put_text(put_text(out, labels), times[slot]);
    for (const Column& column : each_column) {
      *out++ = ',';
      out = put_number(out, column.values[slot], column.rounding);
    }
    *out++ = '\n';
  }
  size_ = out - bytes_.data();
}

void CsvRows::grow(std::size_t needed) { bytes_.resize(std::max(2 * size_, size_ + needed)); }

}  // namespace sunflock::internal
