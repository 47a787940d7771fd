// Which columns of a table hold the price and the region, and in what unit.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/series/price_formats/price_file.hpp"

namespace sunflock::internal {

// What a market's download is known to hold.
struct PriceFormat {
  std::string_view name;
  ClockHabits clock;
  std::string_view unit;       // Where the header gives none.
  std::string_view price_key;  // A part of the name_key of the usual column of prices.
  bool columns_are_regions = false;
};

struct PriceColumns {
  std::vector<int> prices;  // To be added up.
  int region = Table::kAbsent;
  bool has_found_region = false;  // In a column's name or cells.
  std::vector<int> others;
};

// `columns` are those that hold no time.
PriceColumns find_price_columns(const Table& table, std::vector<int> columns,
                                const SeriesSource& source, const PriceFormat& format,
                                PriceUse use);

// One that has a price's unit, and lost only for want of the word. Or Table::kAbsent.
int rival_price_column(const Table& table, const PriceColumns& columns);

// How much a name sounds like the price that is wanted.
int rank_as_price(std::string_view title, PriceUse use);

struct PriceUnit {
  double divisor = 1;  // To a price per kWh.
  std::string_view name;
};

std::optional<PriceUnit> price_unit_in(std::string_view text);
std::optional<PriceUnit> stated_price_unit(const SeriesSource& source);

// From the case, the column's name, a column of units, the titles or the format, in that order.
std::optional<PriceUnit> find_price_unit(const Table& table, const PriceColumns& columns,
                                         const SeriesSource& source, const PriceFormat& format);

// Whether it is a wholesale market's own word for its price, which is quoted per MWh.
bool names_wholesale_price(std::string_view title);

}  // namespace sunflock::internal
