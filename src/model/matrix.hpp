#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace sunflock::internal {

using Series = std::vector<double>;  // One value a slot.

// One row for each thing (a home, a site, a day) and one column for each slot, rows contiguous.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns, double value = 0)
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns, value) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  bool empty() const { return values_.empty(); }

  double& operator()(int row, int column) { return values_[offset(row) + column]; }
  double operator()(int row, int column) const { return values_[offset(row) + column]; }
  std::span<double> row(int row) { return values().subspan(offset(row), columns_); }
  std::span<const double> row(int row) const { return values().subspan(offset(row), columns_); }
  std::span<double> values() { return values_; }
  std::span<const double> values() const { return values_; }
  void fill(double value) { std::fill(values_.begin(), values_.end(), value); }

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t offset(int row) const { return static_cast<std::size_t>(row) * columns_; }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> values_;
};

// The size of a container as an int, the type of every index here.
template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace sunflock::internal
