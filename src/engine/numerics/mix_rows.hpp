#pragma once

#include <span>

namespace sunflock::internal {

// total = the sum of factors[row] * rows[row]. Each row is as long as the total.
void mix_rows(std::span<double> total, std::span<const double> factors,
              std::span<const double* const> rows);

}  // namespace sunflock::internal
