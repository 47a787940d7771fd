#pragma once

#include <span>

#include "model/home_controls.hpp"

namespace sunflock::internal {

// What the homes' controls add up to, at every price.
PowerCurves sum_curves(std::span<const HomeControls> homes, int slots);

}  // namespace sunflock::internal
