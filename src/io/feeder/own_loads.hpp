// A feeder under the loads of its own file, without a case.
#pragma once

#include <optional>
#include <string>

#include "model/feeder.hpp"

namespace sunflock::internal {

// What keeps the balanced equivalent from being exact, in words; empty if nothing does.
std::string find_imbalance(const Feeder& feeder, bool with_loads);

// Whether it has windings or controls that the balanced equivalent cannot stand for at all.
bool needs_three_phases(const Feeder& feeder);

// 1 where the balanced equivalent is exact under the file's loads, and otherwise 3.
int own_phases(const Feeder& feeder);

// Grid::load_factor for one slot: the loads' shapes at that minute after midnight, or else 1.
Matrix own_load_factors(const Feeder& feeder, std::optional<int> minute);

}  // namespace sunflock::internal
