#pragma once

#include <string>
#include <vector>

namespace sunflock::internal {

using TextRow = std::vector<std::string>;

// The first `left` columns are set to the left, and the rest to the right.
std::string in_columns(const std::vector<TextRow>& rows, int left);

}  // namespace sunflock::internal
