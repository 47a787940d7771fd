#pragma once

#include "io/report/page_data.hpp"
#include "model/feeder.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

// The voltages, the tree and the most loaded branches. A large feeder is thinned, but each slot's
// highest and lowest voltage are of every bus.
void add_feeder(PageData& data, const Grid& grid, const Flow& flow);

}  // namespace sunflock::internal
