// One turn of the loop from a case's files, with the homes in this process.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/case/case_reader.hpp"
#include "io/dispatch/state_file.hpp"
#include "model/dispatch.hpp"
#include "workflows/dispatch/home_side.hpp"

namespace sunflock::internal {

// A time on the case's clock, unless it has an offset. Now without one.
UnixSeconds time_to_dispatch(const std::optional<std::string>& at, const Horizon& stated);

// For the horizon that starts with the slot which holds `now`.
ReadOptions options_at(const Horizon& stated, UnixSeconds now);
LiveCase read_case_at(const CaseReader& reader, UnixSeconds now);

// From the state's file, or without one from the table of homes, with a warning.
MeasuredState state_at(const LiveCase& live, UnixSeconds now, const FileSystem& files,
                       const std::optional<std::filesystem::path>& state_file);

// What the homes' side of a turn has to say: all but the forecast price.
Dispatch dispatch_of_homes(const LiveCase& live, UnixSeconds now, const MeasuredState& state,
                           HomeOrders orders);

void warn_of_old_prices(const LiveCase& live, Dispatch& dispatch);

Dispatch dispatch_once(const LiveCase& live, UnixSeconds now, const MeasuredState& state,
                       OwnForecasts own);

}  // namespace sunflock::internal
