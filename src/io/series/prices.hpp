// Prices from AEMO, ENTSO-E, SMARD, Nord Pool, Octopus Agile, or any table of time and price.
#pragma once

#include <cstdint>

#include "io/series/forecast_runs.hpp"
#include "io/series/series_source.hpp"
#include "io/series/track.hpp"

namespace sunflock::internal {

enum class PriceUse : std::uint8_t {
  history,   // Forecast rows are left out.
  forecast,  // They are read too, with the times at which they were made.
  feed_in,   // They are read too, and where a file has import and export prices, the latter.
};

struct Prices {
  Track per_kwh;  // In the files' currency. Not empty.
  Understanding understanding;
  ForecastRuns runs;  // Only of a forecast. Where they overlap, per_kwh has the latest.
};

// Empty for prices that are plausible per kWh; otherwise it names the unit that they suggest.
std::string price_unit_doubt(std::span<const double> prices);

Prices read_prices(const FileSystem& files, const SeriesSource& source, PriceUse use);

}  // namespace sunflock::internal
