#include "io/series/text_columns.hpp"

#include <algorithm>

#include "io/text/words.hpp"

namespace sunflock::internal {

std::vector<int> take_out_text_columns(const Table& table, std::vector<int>& columns) {
  std::vector<bool> has_words(table.columns());
  std::vector<bool> has_numbers(table.columns());
  Row row;
  for (const int index : {0, table.rows() / 2, table.rows() - 1}) {
    table.read(index, row);
    for (const int column : columns) {
      const std::string_view cell = row.text(column);
      if (has_numbers[column] || is_missing_value(cell)) continue;
      // "0.3 kW" and "#VALUE!" are numbers gone wrong.
      const bool is_number =
          is_digit(cell.front()) || cell.front() == '#' || parse_number(cell, DecimalMark::point);
      (is_number ? has_numbers : has_words)[column] = true;
    }
  }
  const auto is_text = [&](int column) { return has_words[column] && !has_numbers[column]; };
  std::vector<int> text;
  std::copy_if(columns.begin(), columns.end(), std::back_inserter(text), is_text);
  if (text.size() == columns.size()) return {};
  std::erase_if(columns, is_text);
  return text;
}

}  // namespace sunflock::internal
