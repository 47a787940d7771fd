#pragma once

#include "engine/solver/search.hpp"

namespace sunflock::internal {

// The default method. ADMM runs with the binaries relaxed until a bound proves the gap. If some
// homes then waste power or sit on the chord of their bill, the alternating procedure follows: they
// choose their modes, ADMM runs with those fixed, and so on while the plan improves.
StopReason run_fast_method(Search& search);

}  // namespace sunflock::internal
