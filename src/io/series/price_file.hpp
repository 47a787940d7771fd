// One file's prices, before they are merged with those of others.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "io/series/file_clock.hpp"
#include "io/series/prices.hpp"

namespace sunflock::internal {

inline constexpr ClockHabits kAemoClock{"+10:00", StampSide::end, DateOrder::day_first};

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
  std::set<std::string> regions;
  std::size_t forecast_rows = 0;  // Left out, like the next two.
  std::size_t intervention_rows = 0;
  std::size_t second_auction_rows = 0;
  Understanding understanding;
};

// AEMO's Market Management System: rows that start with C, I or D, and several tables in a file.
bool is_mms_file(const Table& table);
PriceFile read_mms_prices(const Table& table, const SeriesSource& source, PriceUse use, int file);

PriceFile read_price_table(const Table& table, const SeriesSource& source, PriceUse use, int file);

}  // namespace sunflock::internal
