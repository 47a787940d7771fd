// A table of series, with a row for each time that the source asks for.
#pragma once

#include "io/series/series_source.hpp"

namespace sunflock::internal {

// Its header is found by the usual names of times and values, and by those that are stated.
Table open_series_table(Text text, const SeriesSource& source,
                        bool (*has_own_layout)(const Table&) = nullptr);

// Spreads a column for each interval into rows, and keeps the rows of the option `where`.
void shape_series_table(Table& table, const SeriesSource& source);

// For a format that has its own layout, where an option for tables would select nothing.
void refuse_table_options(const SeriesSource& source, const std::string& file,
                          std::string_view format, bool takes_column = true);

}  // namespace sunflock::internal
