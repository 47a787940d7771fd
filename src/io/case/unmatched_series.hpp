// Homes that find no series, and series that find no home.
#pragma once

#include <string>
#include <vector>

#include "io/case/home_tracks.hpp"

namespace sunflock::internal {

[[noreturn]] void refuse_missing_load(const HomeTracks& tracks, const HomeRows& rows, int home,
                                      const CaseContext& context);

// A misspelt name would take away a home's panels or limit without a word. `other_homes` are the
// names in the load's files that this case does not use; the load sets them.
void check_unused_series(const HomeTracks& tracks, Quantity quantity, const HomeRows& rows,
                         const CaseContext& context, std::vector<std::string>& other_homes,
                         Notes& notes);

}  // namespace sunflock::internal
