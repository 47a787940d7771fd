// The tables of a pandapower network, from the JSON that any version of pandapower writes.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal::pandapower {

// Nothing, a number or a truth value, or text. An object or a list is kept as its JSON.
using Cell = std::variant<std::monostate, double, std::string>;

struct Table {
  std::string file_name;
  std::string name;
  std::map<std::string, int, std::less<>> columns;  // By their present-day names.
  std::vector<std::string> index;
  std::vector<std::vector<Cell>> rows;
};

class Element {
 public:
  Element(const Table& table, int row) : table_(&table), row_(row) {}

  const std::string& index() const { return table_->index[row_]; }
  std::string name() const;    // Its own, or else "line_12".
  std::string origin() const;  // "net.json: line 12 (its name)"

  bool has_column(std::string_view column) const { return table_->columns.contains(column); }
  std::string text(std::string_view column) const;  // Of a number too; empty for nothing.
  std::optional<double> optional_number(std::string_view column) const;
  double number(std::string_view column) const;
  double number(std::string_view column, double otherwise) const;
  double positive_number(std::string_view column) const;
  bool in_service() const { return number("in_service", 1) != 0; }

 private:
  const Cell& cell(std::string_view column) const;

  const Table* table_;
  int row_;
};

struct Network {
  // In the order of their index. A table that is missing has none.
  std::vector<Element> elements(std::string_view table) const;

  std::map<std::string, Table, std::less<>> tables;  // Without results, costs and standard types.
  double frequency_hz = 50;
  std::map<std::string, std::string> options;  // Its user_pf_options; true is "1".
};

// Version 1's names, its kW and its sign of generation are brought up to date.
Network read_tables(const Text& text);

// The first two coordinates of a GeoJSON point.
std::optional<std::array<double, 2>> point_position(const std::string& geojson);

}  // namespace sunflock::internal::pandapower
