#pragma once

#include <span>

#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// All trees share the port, so its limit caps one end's allowances on them all. The port's power
// rises with every home's, so its worst corner has all homes at that end.
void cap_for_port(const EnvelopeInputs& inputs, std::span<const RadialTree> trees, End end,
                  Matrix& allowance_kw);

}  // namespace sunflock::internal
