// The rows of a table of prices, once its columns are known.
#pragma once

#include "io/series/price_formats/price_file.hpp"
#include "io/series/tables/quality_flags.hpp"
#include "io/series/times/time_columns.hpp"

namespace sunflock::internal {

struct PriceLayout {
  TimeColumns time;
  std::vector<int> prices;  // To be added up.
  QualityFlags flags;
  double divisor = 1;  // To a price per kWh.
  int region = Table::kAbsent;
  std::string_view zone;  // The region of every row, if the header gives it.
  int period_type = Table::kAbsent;
  int sequence = Table::kAbsent;
  int intervention = Table::kAbsent;
  int made = Table::kAbsent;  // When a forecast's row was.

  bool has_regions() const { return region != Table::kAbsent || !zone.empty(); }
};

struct PriceRows {
  std::vector<RowTime> times;
  std::vector<double> per_kwh;
  std::vector<UnixSeconds> made;  // Empty if the layout has no such column.
};

// The rows to use. The regions met and the rows left out are added to `file`.
PriceRows read_price_rows(const Table& table, const PriceLayout& layout, const SeriesSource& source,
                          PriceUse use, PriceFile& file);

}  // namespace sunflock::internal
