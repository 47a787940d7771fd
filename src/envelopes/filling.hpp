#pragma once

#include "envelopes/allowances.hpp"
#include "network/lanes.hpp"
#include "network/section.hpp"

namespace sunflock::internal {

inline constexpr int kBisections = 18;

// Sets the allowances of one section's sites in one block of slots, for its voltages and ratings.
// It uses the same entries of `scratch_kw`, so tiles can be filled at the same time.
void fill_tile(const EnvelopeInputs& inputs, const Section& section, SlotBlock slots,
               Matrix& scratch_kw, Allowances& allowances);

}  // namespace sunflock::internal
