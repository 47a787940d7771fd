// The forecasts that a case's files give, behind the interface of forecaster.hpp.
#pragma once

#include "workflows/dispatch/forecaster.hpp"

namespace sunflock::internal {

// Those of `preferred` count wherever they say something. The histories must outlive the result.
OwnForecasts with_given_forecasts(const Histories& histories, OwnForecasts preferred = {});

// Empty, or a warning that some of them say nothing of the time between the two.
std::string idle_forecasts(const Histories& histories, UnixSeconds made_by, UnixSeconds from,
                           UnixSeconds until);

}  // namespace sunflock::internal
