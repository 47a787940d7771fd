// A table of results, described once for the CSV files, the C++ library and Python.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

// Places after the point. Zeros at the end are dropped.
inline constexpr int kPowerDecimals = 6;  // Also energy, money and per-unit values.
inline constexpr int kPriceDecimals = 8;  // The most that there can be.
inline constexpr int kAllDigits = -1;     // The shortest text that reads back as the same double.

struct LabelColumn {
  std::string name;
  std::function<std::string(int item)> label;
};

struct NumberColumn {
  std::string name;
  std::variant<std::span<const double>, std::vector<double>> storage;
  int decimals = kPowerDecimals;

  // One for each row. NaN is a missing value, and an empty cell in the file.
  std::span<const double> values() const {
    return std::visit([](const auto& values) { return std::span<const double>(values); }, storage);
  }
};

// Columns stand in the order labels, time, numbers. With times, an item (a home, a bus) has a row
// for each of them; without, it has one row.
struct ResultTable {
  std::string name;  // Its file's, without .csv.
  int items = 1;
  std::vector<LabelColumn> labels;
  std::span<const std::string> times;
  std::vector<NumberColumn> numbers;

  int rows_per_item() const { return times.empty() ? 1 : count(times); }

  std::vector<std::string> column_names() const {
    std::vector<std::string> names;
    names.reserve(labels.size() + 1 + numbers.size());
    for (const LabelColumn& column : labels) names.push_back(column.name);
    if (!times.empty()) names.emplace_back("time");
    for (const NumberColumn& column : numbers) names.push_back(column.name);
    return names;
  }
};

}  // namespace sunflock::internal
