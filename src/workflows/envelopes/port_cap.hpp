#pragma once

#include <span>

#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// These trees share a port, so each of its limits, which are by end, caps that end's allowances on
// them all. The port's power rises with every home's, so its worst corner has all homes at that
// end. It uses the trees' own sites' entries of `scratch_kw`.
void cap_for_port(const EnvelopeInputs& inputs, std::span<const RadialTree> trees,
                  std::array<const Series*, 2> limits_kw, Matrix& scratch_kw,
                  Allowances& allowances);

}  // namespace sunflock::internal
