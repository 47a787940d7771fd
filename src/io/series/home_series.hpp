// A series for each home, from plain tables, NEM12, Ausgrid's layout, Green Button or CSIP-AUS.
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
  bool is_metered = false;       // Readings, which are never a forecast.
  bool is_unnamed = false;       // One series that names no home. Its name is that of its file.
  bool names_meters = false;     // The names are from a column such as "Meter ID".
  bool is_open_ended = false;    // Limits for all time, which are kNoLimit where none was set.
  std::string likeliest_column;  // Of a narrow table, should its columns turn out not to be homes.
  Understanding understanding;
};

HomeSeries read_home_series(const FileSystem& files, const SeriesSource& source, Quantity quantity);

// Throws an InputError with the line that states `answer`, and all else that the files then need.
[[noreturn]] void ask_about_home_series(const FileSystem& files, const std::string& cause,
                                        const SeriesSource& answer, Quantity quantity);

}  // namespace sunflock::internal
