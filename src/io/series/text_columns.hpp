#pragma once

#include <vector>

#include "io/text/table.hpp"

namespace sunflock::internal {

// Removes and returns the columns of words, such as a currency or remarks, unless all are so. One
// bad cell does not make a column of words: it stays, so that the cell is named when it is read.
std::vector<int> take_out_text_columns(const Table& table, std::vector<int>& columns);

}  // namespace sunflock::internal
