// Puts a calling program's forecasts behind the interface of forecaster.hpp.
#pragma once

#include "model/caller_forecasts.hpp"
#include "workflows/dispatch/forecaster.hpp"

namespace sunflock::internal {

// Throws InputError for a quantity that is not forecast.
void check_quantities(const CallerForecasts& caller);

// Its arguments must outlive the result.
OwnForecasts asking_caller(const LiveCase& live, const CallerForecasts& caller);

}  // namespace sunflock::internal
