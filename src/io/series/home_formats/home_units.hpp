// The unit of a plain table's values, from wherever the table shows it.
#pragma once

#include "io/series/home_formats/home_columns.hpp"

namespace sunflock::internal {

// Sets the units, their text and the measure of columns that are otherwise known. Values that are
// plainly not power are refused, and a likely energy without its unit gets a warning.
void settle_units(const Table& table, const SeriesSource& source, Quantity quantity,
                  HomeColumns& found);

}  // namespace sunflock::internal
