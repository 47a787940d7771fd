// One day of a backtest, once its files are read.
#pragma once

#include <span>

#include "model/case.hpp"
#include "model/study.hpp"
#include "workflows/studies/draws.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// Sets the day's outcomes and warnings. Only perfect foresight is planned with the real prices.
void plan_and_settle_day(Case problem, const Series& real_price_per_kwh,
                         const StopCheck& check_stop, BacktestDay& day);

// Tests the plan's margin on the later samples. Without any, it holds out a random quarter of the
// known ones, and tests the margin that the rest give: the plan itself uses them all.
SolarCheck check_solar(const Solar& solar, std::span<const double> later_shortfalls, Draws draws);

}  // namespace sunflock::internal
