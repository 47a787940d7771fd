#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "workflows/distributed/agent/host_run.hpp"

namespace sunflock::internal {

inline constexpr std::string_view kHostFolder = "host's plan";  // Its kind, for AtomicFolder.

// Writes schedules.csv, homes.csv, any envelopes.csv and summary.json into a folder that appears
// whole or not at all.
void write_host_plan(const std::filesystem::path& target, const std::string& name,
                     const HostCase& host, const HostPlan& plan);

// Takes over the plan that the terms name, from the first of the folders that holds it. Throws
// NoEarlierPlan if none does. `stored_file` may be empty.
Replan read_host_replan(std::span<const std::filesystem::path> folders,
                        const std::filesystem::path& stored_file, const HostCase& host,
                        const wire::Open& terms);

}  // namespace sunflock::internal
