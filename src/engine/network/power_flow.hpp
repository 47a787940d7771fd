#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/feeder.hpp"
#include "model/flow.hpp"
#include "model/horizon.hpp"

namespace sunflock::internal {

// Throws InputError for a loop, and for a site or a kept load that no source reaches.
void check_topology(const Grid& grid, std::span<const Site> sites);

// The exact AC power flow, with a row of power for each site and a column for each slot. Sites may
// repeat, or be none; the feeder's own loads are added as grid.load_factor says. In each slot the
// regulators and capacitors settle from the file's settings, and grid.inverters add their volt-var.
Flow power_flow(const Grid& grid, std::span<const Site> sites, const Matrix& active_kw,
                const Matrix& reactive_kvar);

// The tightest reading of each kind of limit that the grid has, the worst first. The port's
// tolerance is the flow's own, unless the one given is larger.
std::vector<LimitReading> read_limits(const Grid& grid, const Flow& flow,
                                      double least_tolerance_kw = 0);

// "bus 18 is at 0.9131 pu at 2020-01-15T18:00:00+10:00, 0.0369 below the limit of 0.95"
std::string describe(const LimitReading& reading, const Grid& grid, const Flow& flow,
                     const Horizon& horizon);

// The descriptions of the limits that the flow breaks.
std::vector<std::string> broken_limits(const Grid& grid, const Flow& flow, const Horizon& horizon,
                                       double least_tolerance_kw = 0);

}  // namespace sunflock::internal
