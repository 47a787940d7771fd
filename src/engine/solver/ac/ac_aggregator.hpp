#pragma once

#include <memory>

#include "engine/solver/aggregator.hpp"

namespace sunflock::internal {

// The aggregator's step on the exact AC power flow, linearised afresh at each proposal, so that the
// one power flow of a round also replays it. The slots meet only in the market's prices: the
// network tells the market how the port answers them, the market moves them, and the network
// answers again.
std::unique_ptr<Aggregator> make_ac_aggregator(const AggregatorInputs& inputs);

}  // namespace sunflock::internal
