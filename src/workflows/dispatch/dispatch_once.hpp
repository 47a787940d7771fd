// One turn of the loop from a case's files, with the homes in this process.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/case/case_reader.hpp"
#include "io/dispatch/state_file.hpp"
#include "model/dispatch.hpp"
#include "workflows/dispatch/forecaster.hpp"

namespace sunflock::internal {

// The case for the horizon that starts with the slot which holds `now`.
LiveCase read_case_at(const CaseReader& reader, UnixSeconds now);

// From the state's file, or without one from the table of homes, with a warning.
MeasuredState state_at(const LiveCase& live, UnixSeconds now, const FileSystem& files,
                       const std::optional<std::filesystem::path>& state_file);

Dispatch dispatch_once(const LiveCase& live, UnixSeconds now, const MeasuredState& state,
                       OwnForecasts own);

}  // namespace sunflock::internal
