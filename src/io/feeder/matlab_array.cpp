#include "io/feeder/matlab_array.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "io/text/limits.hpp"
#include "model/units.hpp"

namespace sunflock::internal::matlab {
namespace {

using OfOne = double (*)(double);
using OfTwo = double (*)(double, double);

const std::map<std::string_view, OfTwo> kArithmetic{
    {"+", [](double a, double b) { return a + b; }},
    {"-", [](double a, double b) { return a - b; }},
    {"*", [](double a, double b) { return a * b; }},
    {"/", [](double a, double b) { return a / b; }},
    {"^", [](double a, double b) { return std::pow(a, b); }}};

const std::map<std::string_view, OfTwo> kLogic{
    {"==", [](double a, double b) -> double { return a == b; }},
    {"~=", [](double a, double b) -> double { return a != b; }},
    {"<", [](double a, double b) -> double { return a < b; }},
    {">", [](double a, double b) -> double { return a > b; }},
    {"<=", [](double a, double b) -> double { return a <= b; }},
    {">=", [](double a, double b) -> double { return a >= b; }},
    {"&", [](double a, double b) -> double { return a != 0 && b != 0; }},
    {"|", [](double a, double b) -> double { return a != 0 || b != 0; }}};

const std::map<std::string_view, OfOne> kFunctions{
    {"sqrt", std::sqrt}, {"abs", std::fabs},   {"exp", std::exp},     {"log", std::log},
    {"sin", std::sin},   {"cos", std::cos},    {"tan", std::tan},     {"asin", std::asin},
    {"acos", std::acos}, {"atan", std::atan},  {"round", std::round}, {"floor", std::floor},
    {"ceil", std::ceil}, {"log10", std::log10}};

const std::map<std::string_view, double> kConstants{
    {"pi", std::numbers::pi}, {"Inf", kNoLimit}, {"inf", kNoLimit}, {"NaN", std::nan("")},
    {"nan", std::nan("")},    {"true", 1},       {"false", 0}};

void require_numbers(const Array& array) {
  if (array.is_text) throw Fault("text stands where a number is needed");
}

// Counting from 0.
std::vector<int> positions(const Array& subscript, int extent) {
  require_numbers(subscript);
  std::vector<int> result;
  for (int index = 0; index < subscript.size(); ++index) {
    if (subscript.is_logical && subscript.at(index) == 0) continue;
    const double position = subscript.is_logical ? index + 1 : subscript.at(index);
    if (!(position >= 1 && position <= extent) || position != std::floor(position)) {
      throw Fault(
          fmt::format("the index {} must be a whole number from 1 to {}", position, extent));
    }
    result.push_back(static_cast<int>(position) - 1);
  }
  return result;
}

Array gathered(const Array& array, const std::vector<int>& rows, const std::vector<int>& columns) {
  Array result(count(rows), count(columns));
  for (int row = 0; row < count(rows) && !columns.empty(); ++row) {
    for (int column = 0; column < count(columns); ++column) {
      result.cells(row, column) = array.cells(rows[row], columns[column]);
    }
    if (!array.row_lines.empty()) result.row_lines.push_back(array.row_lines[rows[row]]);
  }
  result.is_logical = array.is_logical;
  return result;
}

std::vector<int> all_but(const std::vector<int>& left_out, int extent) {
  std::vector<int> kept(extent);
  std::iota(kept.begin(), kept.end(), 0);
  for (const int position : left_out) kept[position] = -1;
  std::erase(kept, -1);
  return kept;
}

void erase_lines(Array& array, std::span<const Array> subscripts) {
  const int height = array.cells.rows();
  const int width = array.cells.columns();
  const std::vector<int> rows = all_but(positions(subscripts.front(), height), height);
  const std::vector<int> columns = all_but(positions(subscripts.back(), width), width);
  if (!rows.empty() && !columns.empty()) throw Fault("only whole rows or columns can be deleted");
  array = columns.empty() ? gathered(array, rows, all_but({}, width))
                          : gathered(array, all_but({}, height), columns);
}

// Assigning past an edge adds zeros.
void grow_to_hold(Array& array, const Array& rows, const Array& columns) {
  const auto needed = [](const Array& subscript, int extent) {
    double most = extent;
    for (const double position : subscript.cells.values()) most = std::max(most, position);
    return std::ceil(most);
  };
  const double height = needed(rows, array.cells.rows());
  const double width = needed(columns, array.cells.columns());
  if (height == array.cells.rows() && width == array.cells.columns()) return;
  Array grown(height, width);
  for (int row = 0; row < array.cells.rows(); ++row) {
    std::ranges::copy(array.cells.row(row), grown.cells.row(row).begin());
  }
  if (height == array.cells.rows()) grown.row_lines = std::move(array.row_lines);
  array = std::move(grown);
}

std::optional<Array> call_with_one(std::string_view function, const Array& argument) {
  const Matrix& cells = argument.cells;
  if (const auto found = kFunctions.find(function); found != kFunctions.end()) {
    Array result = argument;
    for (double& value : result.cells.values()) value = found->second(value);
    result.is_logical = false;
    return result;
  }
  if (function == "numel") return Array::scalar(argument.size());
  if (function == "length") return Array::scalar(std::max(cells.rows(), cells.columns()));
  if (function == "size") {
    return side_by_side(std::array{Array::scalar(cells.rows()), Array::scalar(cells.columns())});
  }
  if (function == "find") {
    const Array mask = combine("~=", argument, Array::scalar(0));
    return transposed(pick(range(1, 1, argument.size()), std::array{mask}));
  }
  return std::nullopt;
}

}  // namespace

Array::Array(double rows, double columns) {
  if (!(rows >= 0 && columns >= 0 &&
        std::max({rows, columns, rows * columns}) <= limits::kFeederArrayValues)) {
    throw Fault(fmt::format("an array may hold at most {} values", limits::kFeederArrayValues));
  }
  cells = Matrix(static_cast<int>(rows), static_cast<int>(columns));
}

Array Array::scalar(double value) {
  Array result;
  result.cells = Matrix(1, 1, value);
  return result;
}

double Array::only_value() const {
  if (size() != 1) throw Fault("a single number is needed");
  return cells(0, 0);
}

Array combine(std::string_view operation, const Array& left, const Array& right) {
  require_numbers(left);
  require_numbers(right);
  const bool is_matrix_algebra = (operation == "*" && left.size() != 1 && right.size() != 1) ||
                                 (operation == "/" && right.size() != 1) ||
                                 (operation == "^" && (left.size() != 1 || right.size() != 1));
  if (is_matrix_algebra) {
    throw Fault(fmt::format("{0} between matrices is not read; .{0} is", operation));
  }
  if (operation.starts_with('.')) operation.remove_prefix(1);
  const auto extent = [](int first, int second) {
    if (first != second && first != 1 && second != 1) throw Fault("the arrays differ in size");
    return first == 1 ? second : first;
  };
  Array result(extent(left.cells.rows(), right.cells.rows()),
               extent(left.cells.columns(), right.cells.columns()));
  result.is_logical = kLogic.contains(operation);
  const OfTwo apply = (result.is_logical ? kLogic : kArithmetic).at(operation);
  for (int index = 0; index < result.size(); ++index) {
    const int row = index / result.cells.columns();
    const int column = index % result.cells.columns();
    const auto cell = [&](const Matrix& cells) {
      return cells(row % cells.rows(), column % cells.columns());
    };
    result.cells(row, column) = apply(cell(left.cells), cell(right.cells));
  }
  return result;
}

Array transposed(const Array& array) {
  Array result(array.cells.columns(), array.cells.rows());
  for (int index = 0; index < array.size(); ++index) result.cells.values()[index] = array.at(index);
  result.is_logical = array.is_logical;
  result.is_text = array.is_text;
  return result;
}

Array range(double first, double step, double last) {
  const double steps = step == 0 ? -1 : std::floor((last - first) / step + 1e-10);
  Array result(1, std::max(steps + 1, 0.0));
  for (int index = 0; index < result.size(); ++index) result.at(index) = first + index * step;
  return result;
}

Array stacked(std::span<const Array> parts) {
  double rows = 0;
  int columns = 0;
  for (const Array& part : parts) {
    if (part.is_text) return part;
    if (part.size() == 0) continue;
    if (rows > 0 && part.cells.columns() != columns) {
      throw Fault(fmt::format(
          "{} has {} values, and those before it have {}",
          part.row_lines.empty() ? "a row" : fmt::format("the row on line {}", part.row_lines[0]),
          part.cells.columns(), columns));
    }
    rows += part.cells.rows();
    columns = part.cells.columns();
  }
  Array result(rows, columns);
  result.is_logical = std::ranges::all_of(parts, &Array::is_logical);
  auto next = result.cells.values().begin();
  for (const Array& part : parts) {
    next = std::ranges::copy(part.cells.values(), next).out;
    result.row_lines.insert(result.row_lines.end(), part.row_lines.begin(), part.row_lines.end());
  }
  if (count(result.row_lines) != result.cells.rows()) result.row_lines.clear();
  return result;
}

Array side_by_side(std::span<const Array> parts) {
  if (parts.size() == 1) return parts.front();
  std::vector<Array> turned(parts.size());
  std::ranges::transform(parts, turned.begin(), transposed);
  return transposed(stacked(turned));
}

std::optional<Array> call(std::string_view function, std::span<const Array> arguments) {
  if (arguments.empty()) {
    const auto found = kConstants.find(function);
    if (found == kConstants.end()) return std::nullopt;
    Array result = Array::scalar(found->second);
    result.is_logical = function == "true" || function == "false";
    return result;
  }
  if ((function == "zeros" || function == "ones") && arguments.size() <= 2) {
    const Array size = side_by_side(arguments);
    if (size.size() != 1 && size.size() != 2) throw Fault("a size has one or two numbers");
    Array result(size.at(0), size.at(size.size() - 1));
    result.cells.fill(function == "ones" ? 1 : 0);
    return result;
  }
  if (function == "size" && arguments.size() == 2) {
    const Matrix& cells = arguments[0].cells;
    return Array::scalar(arguments[1].only_value() == 1 ? cells.rows() : cells.columns());
  }
  if (arguments.size() > 1 || arguments[0].is_text) return std::nullopt;
  return call_with_one(function, arguments[0]);
}

Array pick(const Array& array, std::span<const Array> subscripts) {
  require_numbers(array);
  if (subscripts.size() == 2) {
    return gathered(array, positions(subscripts[0], array.cells.rows()),
                    positions(subscripts[1], array.cells.columns()));
  }
  if (subscripts.size() != 1) throw Fault("an array takes one index or two");
  const std::vector<int> chosen = positions(subscripts[0], array.size());
  Array result(count(chosen), 1);
  for (int index = 0; index < count(chosen); ++index) result.at(index) = array.at(chosen[index]);
  return array.cells.rows() == 1 ? transposed(result) : result;
}

void assign(Array& array, std::span<const Array> subscripts, const Array& value) {
  require_numbers(array);
  require_numbers(value);
  if (subscripts.empty() || subscripts.size() > 2) throw Fault("an array takes one index or two");
  const bool is_flat = subscripts.size() == 1;
  if (!is_flat && value.cells.rows() == 0 && value.cells.columns() == 0) {
    return erase_lines(array, subscripts);
  }
  if (!is_flat) grow_to_hold(array, subscripts[0], subscripts[1]);
  const std::vector<int> rows =
      positions(subscripts[0], is_flat ? array.size() : array.cells.rows());
  const std::vector<int> columns =
      is_flat ? std::vector{0} : positions(subscripts[1], array.cells.columns());
  const Array target(count(rows), count(columns));
  if (value.size() != 1 && value.size() != target.size()) {
    throw Fault(fmt::format("{} values cannot fill {} places", value.size(), target.size()));
  }
  for (int index = 0; index < target.size(); ++index) {
    const int cell = columns[index / count(rows)] * array.cells.rows() + rows[index % count(rows)];
    array.at(cell) = value.at(index % value.size());
  }
  array.is_logical = array.is_logical && value.is_logical;
}

}  // namespace sunflock::internal::matlab
