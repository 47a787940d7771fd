// Finding a table's columns by what users call them, and by what they hold.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"

namespace sunflock::internal {

std::vector<int> all_columns(const Table& table);

// Those with this name; failing that, those with words that start so.
std::vector<int> columns_named(const Table& table, const std::vector<int>& columns,
                               std::string_view name);

// The same, but a number that is no column's name counts the columns from 1.
std::vector<int> columns_stated(const Table& table, const std::vector<int>& columns,
                                std::string_view name);

// The one column that an option states. Throws InputError.
int column_of_option(const Table& table, std::string_view option, std::string_view name);

// How much a title sounds like the values that are wanted.
using TitleRank = std::function<int(std::string_view title)>;

// Of columns that are not empty of numbers, the best by its title and then the fullest.
int likeliest_column(const Table& table, const std::vector<int>& columns, const TitleRank& rank);

// The columns of the option `column`, or the one made of a column for each interval. Empty if
// there is neither.
std::vector<int> stated_value_columns(const Table& table, const std::vector<int>& columns,
                                      const SeriesSource& source, const TitleRank& rank);

// What an option must say to mean this column: its name, or else its number.
std::string column_reference(const Table& table, int column);
std::string column_names(const Table& table, const std::vector<int>& columns);

// Removes and returns the columns of words, such as a currency or remarks, unless all are so. One
// bad cell does not make a column of words: it stays, so that the cell is named when it is read.
std::vector<int> take_out_text_columns(const Table& table, std::vector<int>& columns);

// In the order of the rows. It stops after `most`.
std::vector<std::string> distinct_cells(const Table& table, int column, std::size_t most);

// The cells of the rows above the header, and the same joined.
std::vector<std::string> title_cells(const Table& table);
std::string title_text(const Table& table);

}  // namespace sunflock::internal
