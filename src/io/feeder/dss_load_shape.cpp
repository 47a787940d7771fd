#include "io/feeder/dss_load_shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

// The column counts from 0. Rows past `most` are not looked at, unless that is 0.
Series text_column(const Text& text, int column, bool has_header, int most) {
  Series values;
  std::string_view rest = text.utf8;
  for (int line = 1; !rest.empty() && (most == 0 || count(values) < most); ++line) {
    const std::vector<Parameter> cells = split_statement(take_line(rest));
    if (cells.empty() || (has_header && line == 1)) continue;
    try {
      if (column >= count(cells)) throw Fault(fmt::format("there is no column {}", column + 1));
      values.push_back(cells[column].number());
    } catch (const Fault& fault) {
      refuse(fmt::format("{}:{}", text.name, line), fault.what());
    }
  }
  return values;
}

// Every `stride`-th number of the file, from the one at `first`.
template <class Number>
Series binary_column(const std::string& bytes, int first, int stride) {
  Series values;
  for (std::size_t at = first * sizeof(Number); at + sizeof(Number) <= bytes.size();
       at += stride * sizeof(Number)) {
    Number number = 0;
    std::memcpy(&number, bytes.data() + at, sizeof(Number));
    values.push_back(number);
  }
  return values;
}

Series file_column(std::string_view format, std::string_view name, int column, int columns,
                   Files& files, int most) {
  const std::filesystem::path path = files.locate(name);
  if (format == "sngfile") return binary_column<float>(files.bytes(path), column, columns);
  if (format == "dblfile") return binary_column<double>(files.bytes(path), column, columns);
  return text_column(files.text(path), column, false, most);
}

// Numbers, or (file=NAME column=2 header=yes), or (sngfile=NAME), or (dblfile=NAME).
Series array_values(const Parameter& parameter, Files& files, int most) {
  const std::vector<Parameter> items = split_statement(parameter.text);
  if (items.empty() || items.front().name.empty()) return parameter.numbers();
  const std::string format = lower_case(items.front().name);
  if (format == "sngfile" || format == "dblfile")
    return file_column(format, items.front().text, 0, 1, files, most);
  if (format != "file") parameter.fail("it must be numbers, or name a file, sngfile or dblfile");
  int column = 0;
  bool has_header = false;
  for (const Parameter& option : std::span(items).subspan(1)) {
    const int which = Vocabulary("column header").find(option.name);
    if (which < 0)
      parameter.fail(
          "only column and header may follow the file's name; quote a name that has spaces");
    if (which == 0) column = option.whole_number(1, limits::kTableColumns) - 1;
    if (which == 1) has_header = option.truth();
  }
  return text_column(files.text(files.locate(items.front().text)), column, has_header, most);
}

double largest(const Series& values) {
  const auto found =
      std::ranges::max_element(values, {}, [](double value) { return std::abs(value); });
  return found == values.end() ? 0 : *found;
}

}  // namespace

void count_shape_values(const Series& shape, std::int64_t& total) {
  total += std::ssize(shape);
  if (total > limits::kLoadShapeValues) {
    throw Fault(
        fmt::format("the load shapes may hold at most {} values in all", limits::kLoadShapeValues));
  }
}

LoadShape::Values LoadShape::kept(Series values, Circuit& circuit) {
  if (points_ > 0 && count(values) > points_) values.resize(points_);
  count_shape_values(values, circuit.shape_values);
  return std::make_shared<Series>(std::move(values));
}

// With no fixed interval, each row starts with its hour.
void LoadShape::read_columns(const Parameter& parameter, Circuit& circuit) {
  const int first = minutes_ == 0 ? 1 : 0;
  const auto column = [&](int index) {
    return kept(
        file_column(parameter.name, parameter.text, index, first + 1, *circuit.files, points_),
        circuit);
  };
  if (first == 1) hours_ = column(0);
  active_ = column(first);
  if (parameter.name == "pqcsvfile") reactive_ = column(first + 1);
}

void LoadShape::normalise(Circuit& circuit) {
  const auto scaled = [&](Series values, double base) {
    if (base <= 0) base = std::abs(largest(values));
    for (double& value : values) value /= base == 0 ? 1 : base;
    return kept(std::move(values), circuit);
  };
  active_ = scaled(*active_, base_kw_);
  reactive_ = scaled(*reactive_, 0);
  is_in_kw = false;
}

bool LoadShape::set(const Parameter& parameter, Circuit& circuit) {
  if (parameter.name == "npts") {
    points_ = parameter.whole_number(0, limits::kLoadShapeValues);
  } else if (parameter.stored_in(
                 {{"interval", &minutes_}, {"minterval", &minutes_}, {"sinterval", &minutes_}})) {
    if (minutes_ < 0) parameter.fail("it cannot be negative");
    if (parameter.name == "interval") minutes_ *= 60;
    if (parameter.name == "sinterval") minutes_ /= 60;
  } else if (parameter.is_any_of({"mult", "pmult"})) {
    active_ = kept(array_values(parameter, *circuit.files, points_), circuit);
  } else if (parameter.name == "qmult") {
    reactive_ = kept(array_values(parameter, *circuit.files, points_), circuit);
  } else if (parameter.name == "hour") {
    hours_ = kept(array_values(parameter, *circuit.files, points_), circuit);
    minutes_ = 0;
  } else if (parameter.name.ends_with("file")) {
    read_columns(parameter, circuit);
  } else if (parameter.name == "useactual") {
    is_in_kw = parameter.truth();
  } else if (parameter.name == "action") {
    if (lower_case(parameter.text).starts_with('n')) normalise(circuit);
  } else if (parameter.is_any_of({"pmax", "qmax"})) {
    parameter.name == "pmax" ? peak_.real(parameter.number()) : peak_.imag(parameter.number());
  } else {
    return parameter.stored_in({{"pbase", &base_kw_}});
  }
  if (parameter.name.ends_with("mult") || parameter.name.ends_with("file")) {
    peak_ = {largest(*active_), largest(*reactive_)};
  }
  return true;
}

double LoadShape::minutes() const {
  double step = minutes_;
  if (step == 0) {
    const Series& hours = *hours_;
    step = hours.empty() ? 0 : 60 * hours.back() / count(hours);
    bool is_even = step > 0 && hours.size() == active_->size();
    for (int point = 0; is_even && point < count(hours); ++point) {
      is_even = std::abs(60 * hours[point] / step - (point + 1)) < 0.01;
    }
    if (!is_even) {
      throw Fault(fmt::format("the hours of its shape {} must be 1, 2, 3... times one interval",
                              in_quotes(name)));
    }
  }
  if (!(step >= 1e-6 && step <= 1e9)) {
    throw Fault(fmt::format("its shape {} has an interval of {} minutes", in_quotes(name), step));
  }
  // Five minutes are often written as 0.0833 hours.
  return std::abs(std::round(step) - step) < 0.005 * step ? std::round(step) : step;
}

}  // namespace sunflock::internal::dss
