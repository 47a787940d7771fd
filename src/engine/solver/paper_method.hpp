// The paper's two methods. Both run ADMM with one fixed penalty and no over-relaxation, until the
// residuals (50) and (51) are within solver.gap of the norms of the powers and of the prices. The
// fleet's homes must all weigh 1.
#pragma once

#include "engine/solver/search.hpp"

namespace sunflock::internal {

// Algorithm 1: ADMM with the binaries relaxed; then each home fixes those of its grid power (53),
// and ADMM runs again, until they stay the same.
StopReason run_paper_method(Search& search);

// ADMM with the binaries left in each home's step, which need not converge.
StopReason run_plain_method(Search& search);

}  // namespace sunflock::internal
