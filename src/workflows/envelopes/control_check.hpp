#pragma once

#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// The search's bounds leave out what regulators and inverters answer, and it holds the capacitors
// still. This solves the corners at which the homes of each phase agree, with the capacitors
// settling from both sides, and narrows the tree's allowances until those hold.
// It uses its own sites' entries of `scratch_kw`.
void narrow_for_controls(const EnvelopeInputs& inputs, const RadialTree& tree, Matrix& scratch_kw,
                         Allowances& allowances);

}  // namespace sunflock::internal
