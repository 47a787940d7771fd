#include "io/study/text_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/matrix.hpp"

namespace sunflock::internal {

std::string in_columns(const std::vector<TextRow>& rows, int left) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const TextRow& row : rows) {
    for (int at = 0; at < count(row); ++at) widths[at] = std::max(widths[at], row[at].size());
  }
  std::string text;
  for (const TextRow& row : rows) {
    for (int at = 0; at < count(row); ++at) {
      text += at < left ? fmt::format("{:<{}}  ", row[at], widths[at])
                        : fmt::format("{:>{}}  ", row[at], widths[at]);
    }
    text.resize(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace sunflock::internal
