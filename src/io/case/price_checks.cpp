#include "io/case/price_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace sunflock::internal {

std::string price_unit_doubt(std::span<const double> prices) {
  constexpr double kHighestUsualPerKwh = 3;
  const auto is_high = [](double price) { return std::abs(price) > kHighestUsualPerKwh; };
  std::vector<double> high;
  std::copy_if(prices.begin(), prices.end(), std::back_inserter(high), is_high);
  const auto zeros = std::count(prices.begin(), prices.end(), 0.0);
  if (high.empty() || 2 * std::ssize(high) <= std::ssize(prices) - zeros) return {};
  const auto middle = high.begin() + std::ssize(high) / 2;
  std::nth_element(high.begin(), middle, high.end());
  return fmt::format("a typical price is {:g} per kWh, which suggests cents, or prices per MWh",
                     *middle);
}

}  // namespace sunflock::internal
