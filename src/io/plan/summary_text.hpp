#pragma once

#include <string>
#include <string_view>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// A few lines for a person to read, without the warnings and the cause of a failure.
std::string summary_text(const Case& problem, const Plan& plan);

// With two decimals, and never "-0.00".
std::string money_text(double amount);

// One more line in the same layout.
std::string summary_line(std::string_view label, std::string_view text);

}  // namespace sunflock::internal
