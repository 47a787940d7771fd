#include "model/range.hpp"

#include <fmt/core.h>

#include <cmath>

namespace sunflock::internal {

std::string Range::rule(double value) const {
  if (std::abs(value) > kLargestValue && std::abs(most) == kLargestValue)
    return fmt::format("its size must be at most {:g}", kLargestValue);
  if (least == -kLargestValue) return "it must be a finite number";
  std::string lower =
      fmt::format("it must be {} {:g}", excludes_least ? "above" : "at least", least);
  if (most >= kLargestValue) return lower;
  const bool is_percent = most <= 2 && value > 2 && value <= 100 * most;
  return fmt::format(
      "{} and at most {:g}{}", lower, most,
      is_percent ? fmt::format("; if that is in percent (%), write the fraction {:g}", value / 100)
                 : "");
}

}  // namespace sunflock::internal
