#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace sunflock::internal {

// Eight running sums, so that the compiler can use vectors without reordering anything.
inline double dot(std::span<const double> left, std::span<const double> right) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + 8 <= left.size(); i += 8) {
#pragma omp simd
    for (std::size_t lane = 0; lane < 8; ++lane) sums[lane] += left[i + lane] * right[i + lane];
  }
  double rest = 0;
  for (; i < left.size(); ++i) rest += left[i] * right[i];
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) +
         rest;
}

inline double largest_size(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

// total += factor * values
inline void add_scaled(std::span<double> total, double factor, std::span<const double> values) {
  for (std::size_t i = 0; i < total.size(); ++i) total[i] += factor * values[i];
}

}  // namespace sunflock::internal
