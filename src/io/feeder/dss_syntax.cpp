#include "io/feeder/dss_syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr std::string_view kOpeningQuotes = "\"'([{";
constexpr std::string_view kClosingQuotes = "\"')]}";
constexpr std::size_t kNowhere = std::string_view::npos;
constexpr int kHighestNode = 1000;

bool is_blank(char letter) {
  return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\x1a';
}
bool starts_comment(std::string_view text) {
  return text.starts_with('!') || text.starts_with("//");
}

void skip_blanks(std::string_view& text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  if (starts_comment(text)) text = {};
}

std::string_view take_word(std::string_view& text) {
  std::string_view word;
  std::size_t end = 0;
  if (const std::size_t quote = text.empty() ? kNowhere : kOpeningQuotes.find(text.front());
      quote != kNowhere) {
    end = std::min(text.find(kClosingQuotes[quote], 1), text.size());
    word = trimmed(text.substr(1, end - 1));
    end = std::min(end + 1, text.size());
  } else {
    while (end < text.size() && !is_blank(text[end]) && text[end] != ',' && text[end] != '=' &&
           !starts_comment(text.substr(end))) {
      ++end;
    }
    word = text.substr(0, end);
  }
  text.remove_prefix(end);
  skip_blanks(text);
  return word;
}

double degrees_of(double radians) { return radians / radians_of(1); }

const std::map<std::string, double (*)(double, double), std::less<>> kOperators{
    {"+", [](double a, double b) { return a + b; }},
    {"-", [](double a, double b) { return a - b; }},
    {"*", [](double a, double b) { return a * b; }},
    {"/", [](double a, double b) { return a / b; }},
    {"^", [](double a, double b) { return std::pow(a, b); }},
    {"atan2", [](double a, double b) { return degrees_of(std::atan2(a, b)); }}};

const std::map<std::string, double (*)(double), std::less<>> kFunctions{
    {"sqrt", std::sqrt},
    {"sqr", [](double a) { return a * a; }},
    {"inv", [](double a) { return 1 / a; }},
    {"ln", std::log},
    {"log10", std::log10},
    {"exp", std::exp},
    {"sin", [](double a) { return std::sin(radians_of(a)); }},
    {"cos", [](double a) { return std::cos(radians_of(a)); }},
    {"tan", [](double a) { return std::tan(radians_of(a)); }},
    {"asin", [](double a) { return degrees_of(std::asin(a)); }},
    {"acos", [](double a) { return degrees_of(std::acos(a)); }},
    {"atan", [](double a) { return degrees_of(std::atan(a)); }}};

std::string_view take_until(std::string_view& text, char end) {
  const std::string_view part = text.substr(0, text.find(end));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

}  // namespace

std::vector<Parameter> split_statement(std::string_view line) {
  std::vector<Parameter> parameters;
  for (skip_blanks(line); !line.empty(); skip_blanks(line)) {
    Parameter parameter{.text = take_word(line)};
    if (line.starts_with('=')) {
      line.remove_prefix(1);
      skip_blanks(line);
      parameter = {parameter.text, take_word(line)};
    }
    if (line.starts_with(',')) line.remove_prefix(1);
    if (parameter.text.empty()) continue;
    if (count(parameters) == limits::kFeederArrayValues) throw Fault("the statement is too long");
    parameters.push_back(parameter);
  }
  return parameters;
}

std::optional<double> reverse_polish(std::string_view text) {
  std::vector<double> stack;
  for (const Parameter& item : split_statement(text)) {
    const std::string word = lower_case(item.text);
    if (const std::optional<double> number =
            word == "pi" ? std::numbers::pi : parse_plain_number(word)) {
      stack.push_back(*number);
    } else if (kFunctions.contains(word) && !stack.empty()) {
      stack.back() = kFunctions.at(word)(stack.back());
    } else if (word == "swap" && stack.size() >= 2) {
      std::swap(stack.back(), stack[stack.size() - 2]);
    } else if (kOperators.contains(word) && stack.size() >= 2) {
      const double right = stack.back();
      stack.pop_back();
      stack.back() = kOperators.at(word)(stack.back(), right);
    } else {
      return std::nullopt;
    }
  }
  if (stack.size() != 1 || !std::isfinite(stack.back())) return std::nullopt;
  return stack.back();
}

std::string_view take_line(std::string_view& text) { return take_until(text, '\n'); }

void Parameter::fail(std::string_view rule) const {
  throw Fault(fmt::format("{} is {}: {}", name.empty() ? "a value" : name, in_quotes(text), rule));
}

double Parameter::number() const {
  std::optional<double> value = parse_plain_number(text);
  if (!value) value = reverse_polish(text);
  if (!value) fail("it must be a number");
  return *value;
}

double Parameter::positive_number() const {
  const double value = number();
  if (value <= 0) fail("it must be above 0");
  return value;
}

int Parameter::whole_number(int least, int most) const {
  const double value = number();
  if (value < least || value > most || value != std::floor(value)) {
    fail(fmt::format("it must be a whole number from {} to {}", least, most));
  }
  return static_cast<int>(value);
}

bool Parameter::truth() const {
  const std::string initial = lower_case(text.substr(0, 1));
  if (initial == "y" || initial == "t") return true;
  if (initial != "n" && initial != "f" && initial != "0") fail("it must be yes or no");
  return false;
}

bool Parameter::is_delta() const {
  const std::string word = lower_case(text);
  if (word.starts_with('d') || word == "ll") return true;
  if (!word.starts_with('w') && !word.starts_with('y') && word != "ln")
    fail("it must be wye or delta");
  return false;
}

Complex Parameter::complex_number() const {
  const std::vector<double> parts = numbers();
  if (parts.size() != 2) fail("it must be two numbers, the real and the imaginary part");
  return {parts[0], parts[1]};
}

Connection Parameter::connection() const {
  std::string_view rest = text;
  Connection result{std::string(take_until(rest, '.'))};
  while (!rest.empty()) {
    const double node = parse_plain_number(take_until(rest, '.')).value_or(-1);
    if (node < 0 || node > kHighestNode || count(result.nodes) == kHighestNode) {
      fail("only the numbers of nodes may follow a bus's name");
    }
    result.nodes.push_back(static_cast<int>(node));
  }
  if (result.bus.empty()) fail("a bus needs a name");
  return result;
}

std::vector<Parameter> Parameter::items() const {
  std::vector<Parameter> result = split_statement(text);
  for (Parameter& item : result) item.name = name;
  return result;
}

std::vector<double> Parameter::numbers() const {
  std::vector<double> values;
  for (const Parameter& item : items()) values.push_back(item.number());
  return values;
}

std::vector<double> Parameter::symmetric_matrix(int order) const {
  std::vector<double> written;
  std::vector<int> row_starts;
  for (std::string_view rest = text; !rest.empty();) {
    const std::vector<double> row = Parameter{name, take_until(rest, '|')}.numbers();
    row_starts.push_back(count(written));
    written.insert(written.end(), row.begin(), row.end());
  }
  if (row_starts.size() == 1) {  // Without bars, the count tells a triangle from a square.
    const bool is_square = count(written) == order * order;
    for (int row = 1; row < order; ++row)
      row_starts.push_back(row_starts.back() + (is_square ? order : row));
  }
  row_starts.push_back(count(written));
  std::vector<double> matrix(static_cast<std::size_t>(order) * order);
  for (int row = 0; row < order; ++row) {
    const int length = count(row_starts) == order + 1 ? row_starts[row + 1] - row_starts[row] : 0;
    if (length <= row || length > order || row_starts[row + 1] > count(written)) {
      fail(fmt::format("it must be a matrix of order {}, or its lower triangle", order));
    }
    for (int column = 0; column <= row; ++column) {
      matrix[row * order + column] = matrix[column * order + row] =
          written[row_starts[row] + column];
    }
  }
  return matrix;
}

bool Parameter::stored_in(
    std::initializer_list<std::pair<std::string_view, double*>> fields) const {
  for (const auto& [field, value] : fields) {
    if (field != name) continue;
    *value = number();
    return true;
  }
  return false;
}

bool Parameter::is_any_of(std::initializer_list<std::string_view> names) const {
  return is_one_of(name, names);
}

Vocabulary::Vocabulary(std::string_view spaced_names) {
  while (!spaced_names.empty()) names_.push_back(take_until(spaced_names, ' '));
}

int Vocabulary::find(std::string_view word) const {
  const std::string lower = lower_case(word);
  auto found = std::ranges::find(names_, lower);
  if (found == names_.end()) {
    found = std::ranges::find_if(names_,
                                 [&](std::string_view name) { return name.starts_with(lower); });
  }
  return found == names_.end() || word.empty() ? -1 : static_cast<int>(found - names_.begin());
}

}  // namespace sunflock::internal::dss
