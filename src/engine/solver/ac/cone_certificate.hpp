#pragma once

#include "engine/network/tree_flow.hpp"

namespace sunflock::internal {

// The cone relaxation (15) lets a line carry more current than its power needs. If that would raise
// the priced cost on every line, the relaxation's Lagrangian is convex and stationary at this power
// flow, so a bound taken here holds for every power flow. Balanced feeders only. The adjoint's
// marginals are the limits' part alone, and its scratch is overwritten.
bool wasting_power_never_pays(const TreeFlow& tree_flow, std::span<const Phasors> port_marginal,
                              const AdjointState& adjoint);

// Without impedance the power flow is linear.
bool is_lossless(const RadialTree& tree);

}  // namespace sunflock::internal
