// A feeder under the loads of its own file, without a case.
#pragma once

#include <optional>

#include "model/feeder.hpp"

namespace sunflock::internal {

// 3 if any load, line or shunt has fewer than three phases, and otherwise 1.
int own_phases(const Feeder& feeder);

// Grid::load_factor for one slot: the loads' shapes at that minute after midnight, or else 1.
Matrix own_load_factors(const Feeder& feeder, std::optional<int> minute);

}  // namespace sunflock::internal
