#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/result_table.hpp"

namespace sunflock::internal {

// Text as a cell: quoted where needed, and behind an apostrophe where a spreadsheet would run it.
std::string csv_cell(std::string_view text);

// Undoes csv_cell's apostrophe, on text whose quotes a reader has removed.
std::string_view without_formula_guard(std::string_view text);

struct CsvSeries {
  std::span<const double> values;
  int decimals = kPowerDecimals;
};

// The text of some rows of a CSV file.
class CsvRows {
 public:
  CsvRows& text(std::string_view text);

  // Text that is already a cell, or several.
  CsvRows& cell(std::string_view cell) {
    char* out = room(cell.size() + 1);
    std::memcpy(out, cell.data(), cell.size());
    return end_cell(out + cell.size());
  }

  // A value that is missing or not finite leaves the cell empty.
  CsvRows& number(double value, int decimals = kPowerDecimals);
  CsvRows& number(const std::optional<double>& value, int decimals = kPowerDecimals) {
    return value ? number(*value, decimals) : cell("");
  }

  // A row has at least one cell.
  void end_row() { bytes_[size_ - 1] = '\n'; }

  // A whole row for each time, far faster than cell by cell. `labels` is the cells before the time,
  // each with its comma.
  void add_series(std::string_view labels, std::span<const std::string> times,
                  std::span<const CsvSeries> columns);

  std::string_view bytes() const { return {bytes_.data(), size_}; }
  void clear() { size_ = 0; }

 private:
  char* room(std::size_t needed) {
    if (size_ + needed > bytes_.size()) grow(needed);
    return bytes_.data() + size_;
  }
  CsvRows& end_cell(char* end) {
    *end = ',';
    size_ = end + 1 - bytes_.data();
    return *this;
  }
  void grow(std::size_t needed);

  std::vector<char> bytes_;
  std::size_t size_ = 0;
};

}  // namespace sunflock::internal
