// Runs the fleet on its histories, beside the baselines.
#pragma once

#include <memory>
#include <string>

#include "api/studies.hpp"
#include "model/simulation.hpp"

namespace sunflock::internal::api {

// In this process, with checkpoints in `options.out`, which it needs. Progress is counted in days.
// It obeys the caller's StopScope.
std::shared_ptr<StudyResult> simulate(const CaseSource& source, const SimulationSettings& settings,
                                      const StudyRunOptions& options);

}  // namespace sunflock::internal::api
