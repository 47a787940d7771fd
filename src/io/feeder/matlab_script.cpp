#include "io/feeder/matlab_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/matlab_scanner.hpp"
#include "io/feeder/matpower_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::matlab {
namespace {

constexpr int kDeepestNesting = 64;
constexpr double kFreeValues = 4e6;  // What a script may compute, with a share for its length.
constexpr double kValuesPerLetter = 16;
constexpr int kRangeLevel = 3;  // Of the colon, between comparisons and sums.

// From the loosest to the tightest; within a level, a symbol comes before any that it starts with.
const std::vector<std::vector<std::string_view>> kOperatorLevels{
    {"|"}, {"&"}, {"==", "~=", "<=", ">=", "<", ">"}, {}, {"+", "-"}, {".*", "./", "*", "/"}};

class Interpreter {
 public:
  explicit Interpreter(const Text& text)
      : text_(text),
        scanner_(text.utf8),
        values_left_(kFreeValues + kValuesPerLetter * std::ssize(text.utf8)) {}

  Workspace run() && {
    try {
      scanner_.skip_space();
      while (!scanner_.at_end() && !has_returned_) {
        if (!take_separator()) statement();
      }
    } catch (const Fault& fault) {
      refuse(fmt::format("{}:{}", text_.name, scanner_.line()), fault.what());
    }
    return std::move(workspace_);
  }

 private:
  // What the nearest brackets mean for the expression within.
  struct Context {
    bool spaces_separate = false;
    std::optional<int> end;
  };

  bool take_separator() { return scanner_.take("\n") || scanner_.take(";") || scanner_.take(","); }

  void statement() {
    if (scanner_.take("[")) {
      name_columns();
    } else {
      named_statement(scanner_.take_name());
    }
    has_begun_ = true;
    if (!has_returned_ && !scanner_.at_end() && !take_separator()) {
      scanner_.fail_here("the end of the statement");
    }
  }

  void named_statement(std::string_view name) {
    if (name == "function" && !has_begun_) return function_header();
    if (name == "function" || name == "end" || name == "endfunction" || name == "return") {
      has_returned_ = true;
    } else if (name == "define_constants") {
      for (const auto& [function, columns] : matpower_column_names()) {
        for (const auto& [column, number] : columns) variable(column) = Array::scalar(number);
      }
    } else if (scanner_.take("=")) {
      Array value = expression({});
      variable(name) = std::move(value);
    } else if (name != "if" && name != "for" && name != "while" && scanner_.take("(")) {
      Array& array = variable(name);
      const std::vector<Array> subscripts = arguments(&array, {});
      if (!scanner_.take("=")) unread(name);
      assign(array, subscripts, expression({}));
      const double columns = subscripts.size() == 2 ? subscripts.back().size() : 1;
      spend(array.size() + subscripts.front().size() * columns);
    } else {
      unread(name);
    }
  }

  [[noreturn]] static void unread(std::string_view name) {
    throw Fault(
        fmt::format("{} is not read: only assignments of arithmetic on arrays are. Save "
                    "the case with MATPOWER's savecase to get plain numbers",
                    in_quotes(name)));
  }

  void function_header() {
    if (scanner_.take("[")) {
      const std::vector<std::string_view> results = name_list();
      if (results.size() == 1) workspace_.result = results.front();
    } else {
      workspace_.result = scanner_.take_name();
    }
    scanner_.expect("=");
    scanner_.take_name();
    if (scanner_.take("(")) scanner_.expect(")");
  }

  std::vector<std::string_view> name_list() {
    std::vector<std::string_view> names;
    while (!scanner_.take("]")) {
      names.push_back(scanner_.take("~") ? "~" : scanner_.take_name());
      scanner_.take(",");
    }
    return names;
  }

  // [PQ, PV, ...] = idx_bus
  void name_columns() {
    const std::vector<std::string_view> names = name_list();
    scanner_.expect("=");
    const std::string_view function = scanner_.take_name();
    if (scanner_.take("(")) scanner_.expect(")");
    const auto found = matpower_column_names().find(function);
    if (found == matpower_column_names().end()) unread(function);
    if (names.size() > found->second.size()) {
      throw Fault(fmt::format("{} gives only {} values", function, found->second.size()));
    }
    for (int index = 0; index < count(names); ++index) {
      variable(names[index]) = Array::scalar(found->second[index].number);
    }
  }

  Array& variable(std::string_view name) { return workspace_.variables[std::string(name)]; }

  // Keeps time and memory in proportion to the file.
  void spend(double values) {
    values_left_ -= values;
    if (values_left_ < 0) throw Fault("the file computes far more values than it holds");
  }
  Array paid(Array array) {
    spend(std::max({array.size(), array.cells.rows(), array.cells.columns()}));
    return array;
  }

  // Within brackets, `a -b` is two values and `a - b` is one.
  bool take_operator(std::string_view symbol, Context context) {
    const bool is_sign = context.spaces_separate && (symbol == "+" || symbol == "-") &&
                         scanner_.follows_space() && scanner_.peek(1) != ' ' &&
                         scanner_.peek(1) != '\t';
    return !is_sign && scanner_.take(symbol);
  }

  Array expression(Context context, int level = 0) {
    if (level == count(kOperatorLevels)) return signed_term(context);
    Array left = expression(context, level + 1);
    if (level == kRangeLevel && scanner_.take(":")) {
      const double second = expression(context, level + 1).only_value();
      if (!scanner_.take(":")) return paid(range(left.only_value(), 1, second));
      return paid(range(left.only_value(), second, expression(context, level + 1).only_value()));
    }
    const std::vector<std::string_view>& symbols = kOperatorLevels[level];
    while (true) {
      const auto symbol = std::ranges::find_if(
          symbols, [&](std::string_view each) { return take_operator(each, context); });
      if (symbol == symbols.end()) return left;
      left = paid(combine(*symbol, left, expression(context, level + 1)));
    }
  }

  // A sign binds less tightly than a power, except in an exponent.
  Array signed_term(Context context, bool is_exponent = false) {
    if (++depth_ > kDeepestNesting) throw Fault("the expression is nested too deeply");
    Array result;
    if (scanner_.take("-")) {
      result = paid(combine("-", Array::scalar(0), signed_term(context, is_exponent)));
    } else if (scanner_.take("~")) {
      result = paid(combine("==", Array::scalar(0), signed_term(context, is_exponent)));
    } else if (scanner_.take("+")) {
      result = signed_term(context, is_exponent);
    } else {
      result = is_exponent ? operand(context) : power(context);
    }
    --depth_;
    return result;
  }

  Array power(Context context) {
    Array base = operand(context);
    while (true) {
      if (!scanner_.follows_space() && (scanner_.take("'") || scanner_.take(".'"))) {
        base = paid(transposed(base));
        continue;
      }
      const std::string_view symbol = scanner_.sees(".^") ? ".^" : "^";
      if (!scanner_.take(symbol)) return base;
      base = paid(combine(symbol, base, signed_term(context, true)));
    }
  }

  Array operand(Context context) {
    if (scanner_.sees_number()) return Array::scalar(scanner_.take_number());
    if (scanner_.sees_name()) return named_value(context);
    if (scanner_.take("[")) return literal(context);
    if (scanner_.take("(")) {
      Array inner = expression({.end = context.end});
      scanner_.expect(")");
      return inner;
    }
    if (!scanner_.sees("'") && !scanner_.sees("\"") && !scanner_.sees("{")) {
      scanner_.fail_here("a value");
    }
    scanner_.skip_text();
    Array text;
    text.is_text = true;
    return text;
  }

  Array named_value(Context context) {
    const std::string_view name = scanner_.take_name();
    if (name == "end" && context.end) return Array::scalar(*context.end);
    const bool has_arguments =
        !(context.spaces_separate && scanner_.follows_space()) && scanner_.take("(");
    if (const auto found = workspace_.variables.find(name); found != workspace_.variables.end()) {
      const Array& array = found->second;
      return paid(has_arguments ? pick(array, arguments(&array, context)) : array);
    }
    std::optional<Array> result =
        call(name, has_arguments ? arguments(nullptr, context) : std::vector<Array>());
    if (!result) unread(name);
    return paid(std::move(*result));
  }

  // Of a function, or the subscripts of `indexed`. The opening bracket has been taken.
  std::vector<Array> arguments(const Array* indexed, Context outer) {
    std::vector<Array> values;
    if (indexed == nullptr && scanner_.take(")")) return values;
    do {
      Context context{.end = outer.end};
      if (indexed != nullptr) context.end = extent(*indexed, values.empty());
      const bool is_all = indexed != nullptr && scanner_.take(":");
      values.push_back(is_all ? paid(range(1, 1, context.end.value_or(0))) : expression(context));
    } while (scanner_.take(","));
    scanner_.expect(")");
    return values;
  }

  // What `end` means in the subscript at the cursor: a lone one counts every cell.
  int extent(const Array& array, bool is_first) {
    if (!is_first) return array.cells.columns();
    std::size_t ahead = 0;
    for (int depth = 0; scanner_.peek(ahead) != '\0'; ++ahead) {
      const char letter = scanner_.peek(ahead);
      if (letter == '(' || letter == '[') ++depth;
      if (letter == ')' || letter == ']') --depth;
      if (depth < 0 || (depth == 0 && letter == ',')) break;
    }
    spend(static_cast<double>(ahead));
    return scanner_.peek(ahead) == ',' ? array.cells.rows() : array.size();
  }

  Array literal(Context context) {
    context.spaces_separate = true;
    std::vector<Array> rows;
    while (!scanner_.take("]")) {
      if (scanner_.take(";") || scanner_.take("\n")) continue;
      const int line = scanner_.line();
      std::vector<Array> parts;
      while (!scanner_.sees(";") && !scanner_.sees("\n") && !scanner_.sees("]")) {
        if (count(parts) == limits::kBuses) throw Fault("the row is too long");
        parts.push_back(expression(context));
        if (!scanner_.take(",") && scanner_.sees_number() && !scanner_.follows_space()) {
          scanner_.fail_here("a space or a comma");
        }
      }
      if (count(rows) == 2 * limits::kBuses) throw Fault("the array has too many rows");
      Array& row = rows.emplace_back(side_by_side(parts));
      if (row.row_lines.empty()) row.row_lines.assign(row.cells.rows(), line);
    }
    return paid(stacked(rows));
  }

  const Text& text_;
  Scanner scanner_;
  Workspace workspace_;
  double values_left_;
  int depth_ = 0;
  bool has_begun_ = false;
  bool has_returned_ = false;
};

}  // namespace

Workspace run_script(const Text& text) { return Interpreter(text).run(); }

}  // namespace sunflock::internal::matlab
