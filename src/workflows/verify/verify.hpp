#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

struct Verdict {
  std::optional<double> objective;  // Of the replay; nothing if the feeder cannot carry the plan.
  std::vector<std::string> faults;
};

// Replays the plan's schedules through each home's equations and the AC power flow, and holds the
// case's limits and the plan's other figures against the result.
Verdict verify_plan(const Case& problem, const Plan& plan);

// The same for a written plan. Throws InputError if the folder does not fit the case.
Verdict verify_folder(const Case& problem, const std::filesystem::path& folder);

}  // namespace sunflock::internal
