// Puts each home's series on the horizon's slots.
#pragma once

#include <vector>

#include "io/case/home_table.hpp"

namespace sunflock::internal {

// Reads the keys of [homes] that give load, solar output, envelopes and the reserve.
void read_home_profiles(const CaseSection& section, const CaseContext& context, HomeRows& rows,
                        Notes& notes);

// Keeps dispatch.load_forecast_kw and dispatch.pv_forecast_kw in a live case's histories.
void read_own_forecasts(const Setting& root, const CaseContext& context, const HomeRows& rows,
                        Notes& notes);

}  // namespace sunflock::internal
