// A cursor over MATLAB source that knows its comments, continued lines, names and numbers.
#pragma once

#include <string_view>

namespace sunflock::internal::matlab {

class Scanner {
 public:
  explicit Scanner(std::string_view source) : source_(source) {}

  int line() const { return line_; }
  bool at_end() const { return at_ >= source_.size(); }
  char peek(std::size_t ahead = 0) const {
    return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\0';
  }
  bool follows_space() const { return at_ == space_end_; }
  bool sees(std::string_view symbol) const { return source_.substr(at_).starts_with(symbol); }
  bool sees_name() const;
  bool sees_number() const;

  // Each also passes the spaces, comments and continuations that follow.
  void skip_space();
  bool take(std::string_view symbol);
  void expect(std::string_view symbol);
  std::string_view take_name();  // With its fields: mpc.bus.
  double take_number();
  void skip_text();  // A string or a cell array.

  [[noreturn]] void fail_here(std::string_view expected) const;

 private:
  void advance(std::size_t letters);
  std::string_view rest_of_line() const;
  void skip_comment();
  void skip_string();

  std::string_view source_;
  std::size_t at_ = 0;
  std::size_t space_end_ = std::string_view::npos;
  int line_ = 1;
};

}  // namespace sunflock::internal::matlab
