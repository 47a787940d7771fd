#pragma once

#include <span>
#include <string>

namespace sunflock::internal {

// Empty for prices that are plausible per kWh; otherwise it names the unit that they suggest.
std::string price_unit_doubt(std::span<const double> prices);

}  // namespace sunflock::internal
