#pragma once

#include "engine/network/lanes.hpp"
#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

inline constexpr int kBisections = 18;

// Sets the allowances of one tree's sites in one block of slots, for its voltages and ratings.
// It uses the same entries of `scratch_kw`, so tree flows can be filled at the same time.
void fill_tree_flow(const EnvelopeInputs& inputs, const RadialTree& tree, SlotBlock slots,
                    Matrix& scratch_kw, Allowances& allowances);

}  // namespace sunflock::internal
