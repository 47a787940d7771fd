// The data of a simulation's page, for page.hpp.
#pragma once

#include <string>

#include "model/simulation.hpp"

namespace sunflock::internal {

std::string simulation_report(const SimulationResult& result);

}  // namespace sunflock::internal
