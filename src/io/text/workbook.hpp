// Excel's .xlsx, once it is unzipped.
#pragma once

#include <string>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

// Throws InputError for a spreadsheet of another kind.
bool is_workbook(const std::string& name, const std::vector<Member>& parts);

// Each visible sheet that holds anything, as CSV with a line for each row, and dates as text. Their
// size is taken from `bytes_left`.
std::vector<Member> read_sheets(const std::string& name, const std::vector<Member>& parts,
                                std::int64_t& bytes_left);

}  // namespace sunflock::internal
