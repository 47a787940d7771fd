// How a report stays small whatever the size of its case.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

// How many rows of this length fit in a budget of values, within bounds.
inline int rows_within(int budget, int row_length, int least, int most) {
  return std::clamp(budget / std::max(row_length, 1), least, most);
}

// At most `most` of the indices below `size`, evenly spread, with the first and the last.
inline std::vector<int> spread_indices(int size, int most) {
  std::vector<int> indices(std::min(size, most));
  for (int rank = 1; rank < count(indices); ++rank) {
    indices[rank] = static_cast<int>(std::int64_t{size - 1} * rank / (count(indices) - 1));
  }
  return indices;
}

// The indices of the `most` highest scores, the highest first. A tie goes to the lower index.
inline std::vector<int> highest_indices(std::span<const double> scores, int most) {
  std::vector<int> indices = spread_indices(count(scores), count(scores));
  const int kept = std::min(count(scores), most);
  std::partial_sort(indices.begin(), indices.begin() + kept, indices.end(), [&](int a, int b) {
    return scores[a] != scores[b] ? scores[a] > scores[b] : a < b;
  });
  indices.resize(kept);
  return indices;
}

// Those rows, one after another.
inline std::vector<double> chosen_rows(const Matrix& matrix, std::span<const int> rows) {
  std::vector<double> values;
  values.reserve(rows.size() * matrix.columns());
  for (const int row : rows) {
    values.insert(values.end(), matrix.row(row).begin(), matrix.row(row).end());
  }
  return values;
}

}  // namespace sunflock::internal
