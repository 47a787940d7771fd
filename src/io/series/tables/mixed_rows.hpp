// Tables whose rows belong to several series, such as imports and exports, or many nodes' prices.
#pragma once

#include <span>
#include <vector>

#include "io/series/tables/columns.hpp"
#include "io/series/track.hpp"

namespace sunflock::internal {

// Where two rows of a track that is not yet merged differ on one time, asks which are meant, if one
// of `columns` tells them apart. The advice picks the values that rank highest.
void ask_about_clashing_rows(const Table& table, const Track& track,
                             const std::vector<int>& columns, const SeriesSource& source,
                             const TitleRank& rank);

// Asks about such a column, whatever its rows' times.
[[noreturn]] void ask_which_rows(const Table& table, int column, const SeriesSource& source,
                                 const TitleRank& rank);

bool is_column_of_choice(const Table& table, int column, const SeriesSource& source);

}  // namespace sunflock::internal
