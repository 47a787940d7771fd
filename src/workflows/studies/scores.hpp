#pragma once

#include <optional>
#include <span>

#include "model/study.hpp"

namespace sunflock::internal {

StrategyScore score_strategy(std::span<const BacktestDay> days, Strategy strategy,
                             double risk_tail);

// Nothing if no day had solar samples to hold out.
std::optional<double> shortfall_rate(std::span<const BacktestDay> days);

// Of the trials at one radius.
RadiusScore score_radius(std::span<const CalibrationTrial> trials);

}  // namespace sunflock::internal
