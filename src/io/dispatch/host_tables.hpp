// What the coordinator of a dispatch writes of its hosts. A table refers to the dispatch.
#pragma once

#include <filesystem>
#include <vector>

#include "model/dispatch.hpp"
#include "model/result_table.hpp"

namespace sunflock::internal {

ResultTable hosts_table(const Dispatch& dispatch);
ResultTable limits_table(const Dispatch& dispatch);

// The limits table of an earlier dispatch's folder, on this horizon's slots. Nothing if there is
// none. Throws InputError if it is damaged.
std::vector<HeldLimits> read_held_limits(const std::filesystem::path& folder,
                                         const Horizon& horizon);

}  // namespace sunflock::internal
