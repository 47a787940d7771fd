// The allowances that one tree's voltages and ratings permit, by cutting planes.
//
// Each round fills the ranges on the limits linearised so far (filling.hpp), then checks them on
// the AC power flow (corner_check.hpp), which linearises the limits that are near or broken at
// their worst corners. Only the share of the ranges that a check has shown to be safe is given out.
#pragma once

#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// Uses only the rows of the tree's sites in `scratch_kw`, so trees can be done at the same time.
void set_tree_allowances(const EnvelopeInputs& inputs, const RadialTree& tree, Matrix& scratch_kw,
                         Allowances& allowances);

}  // namespace sunflock::internal
