#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/text/source.hpp"
#include "model/case.hpp"
#include "model/replan.hpp"

namespace sunflock::internal {

// The slot that starts at `time`: a date and time, or a time of day such as 12:30 (its first
// occurrence), on the horizon's clock. Throws InputError if none does.
int slot_starting_at(const Horizon& horizon, std::string_view time);

// Takes over an earlier plan at a time, but for the homes' part.
Replan replan_at(const Horizon& horizon, Plan earlier, std::string_view time);

// Sets replan.stored_kwh. `stored_file`, unless it is empty, is a table of `home`, `stored_kwh` and
// perhaps `time`; a home that it leaves out at that time holds what the earlier plan says.
void read_stored(const Homes& homes, const Horizon& horizon,
                 const std::filesystem::path& stored_file, Replan& replan,
                 const FileSystem& files = {});

// Reads the earlier plan, and does both of those.
Replan read_replan(const Case& problem, const ReplanSource& source, const FileSystem& files = {});

}  // namespace sunflock::internal
