// Delimited text as records and cells: the layer under Table.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

// One line, or several where a quoted cell holds line ends.
struct Record {
  std::uint32_t begin = 0;
  std::uint32_t size = 0;
  int line = 0;
};

struct Cells {
  std::vector<std::string_view> values;
  std::vector<char> unescaped;  // Holds the values that had doubled quotes.
};

// Comma, semicolon, tab or bar. It also repairs text in which a spreadsheet has put each whole
// line in quotes, and blanks a first line such as "sep=;".
char settle_separator(Text& text);

// The records that hold anything but separators and spaces.
std::vector<Record> find_records(const Text& text, char separator);

// Stops after `most` cells.
void split_cells(std::string_view record, char separator, std::size_t most, Cells& cells);

// In quotes if it needs them.
void append_cell(std::string_view cell, char separator, std::string& text);

}  // namespace sunflock::internal
