#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "io/plan/tables.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

inline constexpr std::string_view kPlanFolder = "plan";  // Its kind, for AtomicFolder.

// Writes every file that the plan has into a folder that appears whole or not at all. Throws Error
// where there is no plan. The last two arguments are a coordinator's.
void write_plan(const std::filesystem::path& target, const Case& problem, const Plan& plan,
                std::vector<ResultTable> more_tables = {}, std::uint64_t run = 0);

}  // namespace sunflock::internal
