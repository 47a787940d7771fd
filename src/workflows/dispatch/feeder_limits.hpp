// Limits at the meters that keep the feeder and the port safe whatever each home does within them,
// and so at every price and in any sun. They are envelopes around zero power, which is the one
// point that curtailment can always reach.
#pragma once

#include "workflows/dispatch/home_side.hpp"

namespace sunflock::internal {

// Whether anything but the homes' own connections limits them.
bool has_shared_limits(const Grid& grid);

// Shares the feeder's room among the wishes. `peak_kvar` has a row for each home.
MeterLimits share_feeder(const Grid& grid, const Homes& homes, MeterLimits wishes,
                         const Matrix& peak_kvar);

}  // namespace sunflock::internal
