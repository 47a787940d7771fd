#pragma once

#include <filesystem>

#include "io/plan/summary_file.hpp"
#include "io/text/source.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Reads a plan's folder, with its rows put in the order of the case's homes and slots. It gives the
// summary, settlement, bid, terminals with their voltages and prices, and whichever of schedules,
// accounts and envelopes the folder has. Throws InputError where a file does not fit the case.
Plan read_plan(const std::filesystem::path& folder, const Case& problem,
               const FileSystem& files = {});

// These read a host's folder too. One without a summary has a record of zeros.
Schedules read_schedules(const std::filesystem::path& folder, const Homes& homes,
                         const Horizon& horizon, const FileSystem& files = {});
RunRecord read_run_record(const std::filesystem::path& folder, const FileSystem& files = {});

}  // namespace sunflock::internal
