// The aggregator's step on the paper's cone relaxation, (13)-(19) and (48).
//
// Only the market ties the slots together, so it takes part in ADMM as one more agent, as supple as
// all the homes together: it proposes the port's power by its own proximal step, and the network
// answers it and the homes at once, each slot on its own. The two prices of the port then differ
// until ADMM converges, so a bound needs a solve of its own at the market's.
#pragma once

#include <memory>

#include "engine/solver/aggregator.hpp"

namespace sunflock::internal {

// Its solves are accurate enough to prove `gap`. Throws InputError for a feeder with three phases.
std::unique_ptr<Aggregator> make_cone_aggregator(const AggregatorInputs& inputs, double gap);

}  // namespace sunflock::internal
