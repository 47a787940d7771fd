#include "io/feeder/matlab_scanner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/matlab_array.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::matlab {
namespace {

bool starts_name(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '_';
}

}  // namespace

bool Scanner::sees_name() const { return starts_name(peek()); }
bool Scanner::sees_number() const {
  return is_digit(peek()) || (peek() == '.' && is_digit(peek(1)));
}

void Scanner::advance(std::size_t letters) {
  const std::string_view passed = source_.substr(at_, letters);
  line_ += static_cast<int>(std::ranges::count(passed, '\n'));
  at_ += passed.size();
}

std::string_view Scanner::rest_of_line() const {
  return source_.substr(at_, source_.find('\n', at_) - at_);
}

// %{ and %}, each alone on its line, enclose a block.
void Scanner::skip_comment() {
  const std::size_t line_start = source_.rfind('\n', at_) + 1;
  const bool is_alone = trimmed(source_.substr(line_start, at_ - line_start)).empty();
  for (int depth = 0;; advance(1)) {
    const std::string_view text = rest_of_line();
    if (is_alone && trimmed(text) == "%{") ++depth;
    if (depth > 0 && trimmed(text) == "%}") --depth;
    advance(text.size());
    if (depth == 0 || at_end()) return;
  }
}

void Scanner::skip_space() {
  while (true) {
    if (peek() == ' ' || peek() == '\t' || peek() == '\r') {
      ++at_;
    } else if (sees("\u00A0")) {
      at_ += 2;
    } else if (peek() == '%' || peek() == '#') {
      skip_comment();
    } else if (sees("...")) {
      advance(rest_of_line().size() + 1);
    } else {
      return;
    }
    space_end_ = at_;
  }
}

bool Scanner::take(std::string_view symbol) {
  if (!sees(symbol)) return false;
  advance(symbol.size());
  skip_space();
  return true;
}

void Scanner::expect(std::string_view symbol) {
  if (!take(symbol)) fail_here(symbol);
}

std::string_view Scanner::take_name() {
  if (!sees_name()) fail_here("a name");
  const std::size_t start = at_;
  while (sees_name() || is_digit(peek()) || (peek() == '.' && starts_name(peek(1)))) ++at_;
  const std::string_view name = source_.substr(start, at_ - start);
  skip_space();
  return name;
}

double Scanner::take_number() {
  const auto digits_from = [&](std::size_t length) {
    while (is_digit(peek(length))) ++length;
    return length;
  };
  std::size_t length = digits_from(0);
  if (peek(length) == '.' &&
      std::string_view("*/^.").find(peek(length + 1)) == std::string_view::npos) {
    length = digits_from(length + 1);
  }
  if (peek(length) == 'e' || peek(length) == 'E') {
    length = digits_from(length + (peek(length + 1) == '-' || peek(length + 1) == '+' ? 2 : 1));
  }
  const std::optional<double> number = parse_plain_number(source_.substr(at_, length));
  if (!number || starts_name(peek(length))) fail_here("a real number");
  at_ += length;
  skip_space();
  return *number;
}

void Scanner::skip_string() {
  const char quote = peek();
  while (peek() == quote) {  // A doubled quote stands for itself.
    for (++at_; peek() != quote; ++at_) {
      if (at_end() || peek() == '\n') throw Fault("a string is not closed");
    }
    ++at_;
  }
}

void Scanner::skip_text() {
  int depth = 0;
  do {
    if (at_end()) fail_here("}");
    if (peek() == '\'' || peek() == '"') {
      skip_string();
    } else {
      if (peek() == '{') ++depth;
      if (peek() == '}') --depth;
      advance(1);
    }
    skip_space();
  } while (depth > 0);
}

void Scanner::fail_here(std::string_view expected) const {
  const std::string_view rest = trimmed(rest_of_line());
  throw Fault(fmt::format("expected {} but found {}", expected,
                          at_end()       ? "the end of the file"
                          : rest.empty() ? "the end of the line"
                                         : in_quotes(rest)));
}

}  // namespace sunflock::internal::matlab
