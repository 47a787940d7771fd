#pragma once

#include <span>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

// How much a site's marginal loss can change when each site moves by its weight: the largest
// eigenvalue of W^1/2 H W^1/2, with H the Hessian of the losses at 1 pu. It has no unit.
double loss_curvature(const RadialTree& tree, std::span<const double> weight_kw);

}  // namespace sunflock::internal
