// Where a table's titles end, which row names its columns, and where its data begin and end.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "io/text/records.hpp"

namespace sunflock::internal {

struct RecordSource {
  int records = 0;
  std::function<void(int record, Cells& cells)> split;  // Enough cells to judge it by.
};

struct TableHead {
  int header = 0;
  int first_row = 1;     // Equal to `header` if the table has none. Units may stand between them.
  int date_column = -1;  // Where the rows hold their dates, if that was seen.
};

// The first row with the most known words; failing that, the first that is about as wide as the
// rows of data.
int find_header_by_words(const RecordSource& source, const std::vector<std::string_view>& words);

// A series' header stands above its first dated row, however wide the titles are.
TableHead find_series_head(const RecordSource& source, const std::vector<std::string_view>& words);

// The same, where the header is known.
TableHead head_at(const RecordSource& source, int header);

bool holds_date(const Cells& row, int column);
bool holds_numbers(const Cells& row);

// "h1" above "kWh" becomes "h1 (kWh)".
bool is_row_of_units(const Cells& row, int date_column);

// A legend or a total, which stands among dated rows and has no date.
bool is_remark_row(const Cells& row, int date_column);

}  // namespace sunflock::internal
