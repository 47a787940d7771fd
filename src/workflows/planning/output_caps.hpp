// An inverter's curves cap its output by a voltage that all the homes set together. A plan keeps to
// them by caps that are found between solves, and that only ever tighten.
#pragma once

#include <optional>
#include <string>

#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// In words, the output that is furthest above its curves at the flow's voltages, if any is.
std::optional<std::string> worst_output(const Case& problem, const Matrix& grid_kw,
                                        const Flow& flow);

// After this many, the caps hold at any voltage within the limits.
inline constexpr int kMostOutputPasses = 5;

// Tightens the export envelopes of `capped`, which starts as a copy of the case's homes, to what
// the inverters would give under the plan. Each pass, counted from 1, leaves more room for the next
// plan's voltages to differ.
void cap_outputs(const Case& problem, const Plan& plan, int pass, Homes& capped);

}  // namespace sunflock::internal
