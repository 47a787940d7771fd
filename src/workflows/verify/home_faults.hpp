// The homes' equations (1)-(12), checked on finished schedules. None of the home's step is used.
#pragma once

#include <string>
#include <vector>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

inline constexpr double kHomeTolerance = 1e-4;  // In kW and kWh.

// The difference between two sums of money, or 0 if the files' rounding explains it.
double money_mismatch(double written, double replayed);

// The bill and the wear of one home's schedule.
Account replayed_account(const Case& problem, const Schedules& schedules, int index);

// A line for each home and rule that is broken, with its worst slot. Of the homes that break one
// rule only the worst few are named, and the rest are counted.
std::vector<std::string> home_faults(const Case& problem, const Plan& plan);

}  // namespace sunflock::internal
