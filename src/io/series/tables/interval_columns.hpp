// Tables with a row for each day and a column for each interval of it.
#pragma once

#include "io/series/series_source.hpp"

namespace sunflock::internal {

// Gives such a table a row for each interval, with its time and its value in the last two columns.
void spread_interval_columns(Table& table, const SeriesSource& source);

bool has_interval_values(const Table& table);  // Whether that was done.

}  // namespace sunflock::internal
