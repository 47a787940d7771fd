// A meter's readings hold what the battery behind it did, and a plan would do that a second time.
#pragma once

#include "io/case/home_tracks.hpp"

namespace sunflock::internal {

// Sets HomeTracks::corrected. `log` is homes.battery_history, and may be null.
void take_out_batteries(const Setting* log, const CaseContext& context, const HomeRows& rows,
                        LoadAndSolar& tracks, Notes& notes);

}  // namespace sunflock::internal
