// Prices for the limits on a group's sum, at which the homes' own least costs best bound its cost.
#pragma once

#include <functional>
#include <span>

#include "engine/home/group_search.hpp"

namespace sunflock::internal {

// Solves the members' guides at the limits' prices.
void solve_guides(std::span<GroupHome> members, const SumLimits& limits);

// Moves the limits' prices towards a better Lagrangian bound. Returns how far the present
// schedules' cost is above it.
double improve_prices(std::span<GroupHome> members, SumLimits& limits, int steps,
                      const std::function<bool()>& out_of_time);

}  // namespace sunflock::internal
