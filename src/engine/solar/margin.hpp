#pragma once

#include <span>
#include <vector>

#include "model/home.hpp"
#include "model/risk.hpp"

namespace sunflock::internal {

// The least fraction of the forecast to hold back so that a greater shortfall has a chance of at
// most `risk`, under every distribution within `radius` of the samples: the optimum of (39).
double solar_margin(std::span<const double> shortfalls, double risk, double radius);

// The case's margin: given outright, from its samples, or 0 with neither.
double solar_margin(const Solar& solar);

// Each home's margin, at its own risk where it has one.
std::vector<double> home_margins(const Solar& solar, const Homes& homes);

}  // namespace sunflock::internal
