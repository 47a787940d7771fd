// MATLAB's arrays of numbers, and the operations on them that case files use.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal::matlab {

// A fault in a statement. Whoever runs the script adds the place.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Array {
  Array() = default;
  Array(double rows, double columns);  // Zeros. Throws past the limit on size.
  static Array scalar(double value);

  int size() const { return count(cells.values()); }
  double only_value() const;
  // MATLAB counts cells down each column in turn.
  double& at(int index) { return cells(index % cells.rows(), index / cells.rows()); }
  double at(int index) const { return cells(index % cells.rows(), index / cells.rows()); }

  Matrix cells;
  bool is_logical = false;     // As a subscript, it is then a mask.
  bool is_text = false;        // Text and cell arrays are passed over; they have no cells.
  std::vector<int> row_lines;  // Where each row was written, if it was.
};

Array combine(std::string_view operation, const Array& left, const Array& right);
Array transposed(const Array& array);
Array range(double first, double step, double last);
Array side_by_side(std::span<const Array> parts);
Array stacked(std::span<const Array> parts);

// Nothing if there is no such function.
std::optional<Array> call(std::string_view function, std::span<const Array> arguments);

// With one subscript or two. Assigning [] deletes rows or columns.
Array pick(const Array& array, std::span<const Array> subscripts);
void assign(Array& array, std::span<const Array> subscripts, const Array& value);

}  // namespace sunflock::internal::matlab
