// Past solar forecasts with what came of them, from any table of forecast and actual.
#pragma once

#include <vector>

#include "io/series/series_source.hpp"

namespace sunflock::internal {

struct SolarSample {
  double forecast = 0;
  double actual = 0;
  UnixSeconds end = kUndated;

  static constexpr UnixSeconds kUndated = std::numeric_limits<UnixSeconds>::min();
};

struct SolarHistory {
  std::vector<SolarSample> samples;  // The undated ones, then the others in time order.
  Understanding understanding;
};

SolarHistory read_solar_history(const FileSystem& files, const SeriesSource& source);

}  // namespace sunflock::internal
