// The words of an OpenDSS statement: name=value pairs, five kinds of quotes, arrays, and
// arithmetic in reverse Polish notation.
#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/feeder.hpp"

namespace sunflock::internal::dss {

// A fault in a statement or an element. Whoever catches it adds the place.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A bus with the nodes that an element's conductors are tied to: 1 to 3 are phases, 0 is earth.
struct Connection {
  std::string bus;
  std::vector<int> nodes;

  // Conductors that the file does not list go to their own phase, and the rest to earth.
  int node(int conductor, int phases) const {
    if (conductor < count(nodes)) return nodes[conductor];
    return conductor < phases ? conductor + 1 : 0;
  }
};

// Views of the statement's text. Every failure is a Fault.
struct Parameter {
  std::string_view name;  // Empty if it goes by its position.
  std::string_view text;

  double number() const;
  double positive_number() const;
  int whole_number(int least, int most) const;
  bool truth() const;
  bool is_delta() const;
  Complex complex_number() const;
  Connection connection() const;
  std::vector<Parameter> items() const;
  std::vector<double> numbers() const;
  std::vector<double> symmetric_matrix(int order) const;  // In full, row by row.

  [[noreturn]] void fail(std::string_view rule) const;

  // Whether this is one of the named fields, which then takes its value.
  bool stored_in(std::initializer_list<std::pair<std::string_view, double*>> fields) const;
  bool is_any_of(std::initializer_list<std::string_view> names) const;
};

// Without its comment.
std::vector<Parameter> split_statement(std::string_view line);

// Nothing unless the text leaves one finite number.
std::optional<double> reverse_polish(std::string_view text);

// Takes the first line off the text.
std::string_view take_line(std::string_view& text);

// Names in lower case. A word may be cut short, and then means the first that starts with it.
class Vocabulary {
 public:
  explicit Vocabulary(std::string_view spaced_names);

  std::span<const std::string_view> names() const { return names_; }
  int find(std::string_view word) const;  // Or -1.

 private:
  std::vector<std::string_view> names_;
};

}  // namespace sunflock::internal::dss
