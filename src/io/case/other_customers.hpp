// The customers of a feeder who are not in the fleet.
#pragma once

#include "io/case/context.hpp"
#include "model/feeder.hpp"

namespace sunflock::internal {

// Reads keep_loads, replaced_loads, other_load_kw and other_pv_kw, and leaves the loads that stay
// with their factors. In a portfolio, `prefix` is the feeder's name and a slash.
void read_other_customers(const CaseSection& section, std::string_view prefix,
                          const CaseContext& context, Grid& grid, Notes& notes);

}  // namespace sunflock::internal
