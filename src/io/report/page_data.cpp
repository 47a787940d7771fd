#include "io/report/page_data.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace sunflock::internal {
namespace {

// A packed value is a whole number of steps above the least, as three digits in base 64.
constexpr std::string_view kDigits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr int kMissingLevel = 64 * 64 * 64 - 1;
constexpr int kLeastExponent = -9;

struct Packing {
  int exponent = 0;  // The step is this power of ten, so that round numbers stay exact.
  double steps_per_unit = 1;
  double least_steps = 0;
};

Packing packing_for(std::span<const double> values) {
  double least = std::numeric_limits<double>::max();
  double most = -least;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    least = std::min(least, value);
    most = std::max(most, value);
  }
  if (least > most) return {};
  const double half_range = std::max(most / 2 - least / 2, 1e-7 * std::abs(most));
  const double exponent = std::ceil(std::log10(half_range / (kMissingLevel / 2.0 - 2)));
  Packing packing{.exponent = static_cast<int>(std::max<double>(exponent, kLeastExponent))};
  packing.steps_per_unit = std::pow(10.0, -packing.exponent);
  packing.least_steps = std::floor(least * packing.steps_per_unit);
  return packing;
}

template <class Number>
void append_number(std::string& json, Number value) {
  std::array<char, 32> digits{};
  json.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
  json += ',';
}

bool continues_letter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

}  // namespace

PageData::PageData() {
  json_.reserve(std::size_t{1} << 20);  // Untouched memory costs nothing, and regrowing does.
  json_ += '{';
}

void PageData::flag(std::string_view key, bool value) {
  start(key);
  json_ += value ? "true," : "false,";
}

void PageData::integer(std::string_view key, long long value) {
  start(key);
  append_number(json_, value);
}

void PageData::number(std::string_view key, std::optional<double> value) {
  start(key);
  if (value && std::isfinite(*value)) {
    append_number(json_, *value);
  } else {
    json_ += "null,";
  }
}

void PageData::text(std::string_view key, std::string_view value, std::size_t most) {
  start(key);
  json_ += '"';
  const std::size_t end = json_.size() + most;
  for (const char byte : value) {
    if (json_.size() >= end && (!continues_letter(byte) || json_.size() >= end + 3)) {
      json_ += "…";
      break;
    }
    const auto code = static_cast<unsigned char>(byte);
    if (code < ' ' || byte == '"' || byte == '\\' || byte == '<') {
      constexpr std::string_view kHex = "0123456789abcdef";
      json_ += {'\\', 'u', '0', '0', kHex[code / 16], kHex[code % 16]};
    } else {
      json_ += byte;
    }
  }
  json_ += "\",";
}

void PageData::series(std::string_view key, std::span<const double> values) {
  if (values.empty()) return;
  const Packing packing = packing_for(values);
  open(key, '{');
  integer("exponent", packing.exponent);
  number("least", packing.least_steps);
  start("packed");
  json_.append(3 * values.size() + 2, '"');
  char* out = &json_.back() - 3 * values.size();
  const double rounding = 0.5 - packing.least_steps;
  for (const double value : values) {
    const int level = std::isfinite(value)
                          ? static_cast<int>(value * packing.steps_per_unit + rounding)
                          : kMissingLevel;
    *out++ = kDigits[level >> 12];
    *out++ = kDigits[(level >> 6) & 63];
    *out++ = kDigits[level & 63];
  }
  close('}');
}

std::string PageData::finish() && {
  close('}');
  json_.pop_back();
  return std::move(json_);
}

void PageData::start(std::string_view key) {
  if (!key.empty()) json_.append(1, '"').append(key).append("\":");
}

void PageData::open(std::string_view key, char bracket) {
  start(key);
  json_ += bracket;
}

void PageData::close(char bracket) {
  if (json_.back() == ',') json_.pop_back();
  json_ += {bracket, ','};
}

}  // namespace sunflock::internal
