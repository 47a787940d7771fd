// Runs the fleet on its histories, beside the baselines.
#pragma once

#include <memory>
#include <string_view>

#include "api/studies.hpp"
#include "model/caller_forecasts.hpp"
#include "model/simulation.hpp"

namespace sunflock::internal::api {

// A task is one period at one setting. Its run() needs `options.out`, where it keeps checkpoints,
// and counts its progress in days. The forecasters are called from each thread that runs a task.
std::unique_ptr<StudyJob> open_simulation(const CaseSource& source,
                                          const SimulationSettings& settings,
                                          CallerForecasts forecasts = {});

// The text of steps.csv, where a simulation's tasks were handed out and the steps were wanted.
std::string_view steps_text(const Result& result);

}  // namespace sunflock::internal::api
