#include "cli/command.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

template <class Number>
bool parse_whole_text(const std::string& text, Number& value) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end;
}

}  // namespace

std::vector<std::string> Arguments::list(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>();
}

std::string Arguments::text(const std::string& name) const {
  return has(name) ? values_.at(name).back() : std::string();
}

std::optional<std::string> Arguments::given(const std::string& name) const {
  return has(name) ? std::optional(text(name)) : std::nullopt;
}

std::optional<double> Arguments::number(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  double value = 0;
  if (parse_whole_text(text(name), value) && std::isfinite(value)) return value;
  throw InputError(fmt::format("{} is \"{}\": it must be a number", name, text(name)));
}

std::optional<int> Arguments::integer(const std::string& name, int least, int most) const {
  if (!has(name)) return std::nullopt;
  int value = 0;
  if (parse_whole_text(text(name), value) && value >= least && value <= most) return value;
  throw InputError(fmt::format("{} is \"{}\": it must be a whole number from {} to {}", name,
                               text(name), least, most));
}

}  // namespace sunflock::internal
