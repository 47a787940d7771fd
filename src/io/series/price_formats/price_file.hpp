// One file's prices, before they are merged with those of others.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "io/series/prices.hpp"
#include "io/series/times/file_clock.hpp"

namespace sunflock::internal {

inline constexpr ClockHabits kAemoClock{"+10:00", StampSide::end, DateOrder::day_first};

inline constexpr std::string_view kAssumedPriceUnit = "per kWh (assumed)";

// Lets the wanted region's rows pass; without one, those of the first region met.
class RegionFilter {
 public:
  explicit RegionFilter(std::string_view wanted);

  bool accepts(std::string_view region);
  const std::set<std::string>& seen() const { return seen_; }

 private:
  std::string wanted_;
  std::set<std::string> seen_;
  std::string last_;
  bool last_accepted_ = false;
};

struct PriceFile {
  std::vector<Track> parts;
  std::vector<ForecastRun> runs;  // In place of parts, if the file says when each was made.
  std::set<std::string> regions;
  std::set<int> sequences;        // Of ENTSO-E's auctions.
  bool has_found_region = false;  // As the name of a column.
  bool is_named_wholesale = false;
  std::size_t forecast_rows = 0;  // Left out, like the next two.
  std::size_t intervention_rows = 0;
  std::size_t other_auction_rows = 0;
  Understanding understanding;
};

// Adds rows of a forecast to `file.runs`, by the time at which each was made.
void add_forecast_runs(const std::vector<RowTime>& times, std::span<const double> per_kwh,
                       std::span<const UnixSeconds> made, FileClock& clock, PriceFile& file);

// The moment in a cell that says when a row was made.
UnixSeconds time_made(const Row& row, int column, const SeriesSource& source,
                      const ClockHabits& habits);

// AEMO's Market Management System: rows that start with C, I or D, and several tables in a file.
bool is_mms_file(const Table& table);
PriceFile read_mms_prices(const Table& table, const SeriesSource& source, PriceUse use, int file);

PriceFile read_price_table(const Table& table, const SeriesSource& source, PriceUse use, int file);

PriceFile read_xml_prices(const Text& text, const SeriesSource& source, int file);

// ENTSO-E lists a zone's local auction beside the coupled one, which is sequence 1 or has none.
int sequence_number(std::string_view text);

}  // namespace sunflock::internal
