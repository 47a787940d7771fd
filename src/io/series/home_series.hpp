// A series for each home, from wide or long tables, NEM12 files or Ausgrid's layout.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"
#include "io/series/track.hpp"

namespace sunflock::internal {

// What is wanted of a file, which may hold several. All are in kW but the reserve, in kWh.
enum class Quantity : std::uint8_t { load, solar, import_limit, export_limit, reserve, battery };

struct HomeSeries {
  std::vector<std::string> names;  // Distinct.
  std::vector<Track> tracks;
  bool is_metered = false;  // Readings, which are never a forecast.
  bool is_unnamed = false;  // One series that names no home. Its name is that of its file.
  Understanding understanding;
};

HomeSeries read_home_series(const FileSystem& files, const SeriesSource& source, Quantity quantity);

}  // namespace sunflock::internal
