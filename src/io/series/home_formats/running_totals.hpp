// A meter's register, which counts up, in place of the energy in each interval.
#pragma once

#include "io/series/home_formats/home_file.hpp"

namespace sunflock::internal {

// From a merged track of readings in kWh, each taken at its interval's start.
Track power_between_readings(const Track& readings, bool spreads_over_gaps);

// Asks, or warns, if a series looks like a register or gives the sun by the day.
void check_energy_series(HomeSeries& series, Measure measure, const SeriesSource& source,
                         Quantity quantity);

}  // namespace sunflock::internal
