// What was read, against what a home and a market can be. A doubt is a warning.
#pragma once

#include <span>
#include <string>

#include "io/case/context.hpp"
#include "io/series/home_series.hpp"

namespace sunflock::internal {

// Empty for a home's values that are believable. Otherwise what is odd about them, with advice.
std::string doubt_about_series(std::span<const double> values, const Track& track,
                               Quantity quantity, const SeriesSource& source,
                               const SlotClock& clock);

// To end an error on times that a file lacks: a doubt about its stamps, which may be why. Or empty.
std::string doubt_behind_gap(const Understanding& understanding);

// The rows whose values are all 0, unless every row's are.
std::vector<int> days_of_zeros(const DaySamples& samples);

// A day of zeros, one price throughout, or prices that are far too low.
void warn_of_odd_prices(const DaySamples& samples, const SeriesSource& source,
                        const std::string& files, Notes& notes);

// Empty for prices that are plausible per kWh; otherwise it says how to state their unit.
std::string price_unit_advice(std::span<const double> prices, const SeriesSource& source);

}  // namespace sunflock::internal
