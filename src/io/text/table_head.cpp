#include "io/text/table_head.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "io/text/clock.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostTitleRows = 40;
constexpr int kRowsSampled = 3 * kMostTitleRows;
constexpr int kMostHeaderRows = 8;

int filled_cells(const Cells& row) {
  return static_cast<int>(
      std::ranges::count_if(row.values, [](std::string_view cell) { return !cell.empty(); }));
}

// A saved index has no name, so a header may lack its first cell. "Exported:" starts a title.
int width_as_header(const Cells& row) {
  if (row.values.front().ends_with(':')) return 0;
  return filled_cells(row) + (row.values.front().empty() ? 1 : 0);
}

std::vector<std::string> keys_of(const std::vector<std::string_view>& words) {
  std::vector<std::string> keys(words.size());
  std::ranges::transform(words, keys.begin(), name_key);
  return keys;
}

int known_words(const Cells& row, const std::vector<std::string>& keys) {
  return static_cast<int>(std::ranges::count_if(row.values, [&](std::string_view cell) {
    return !cell.empty() && !is_digit(cell.front()) && !cell.ends_with(':') &&
           std::ranges::find(keys, name_key(cell)) != keys.end();
  }));
}

int first_dated_column(const Cells& row) {
  for (int column = 0; column < count(row.values); ++column) {
    if (holds_date(row, column)) return column;
  }
  return -1;
}

class HeadFinder {
 public:
  explicit HeadFinder(const RecordSource& source)
      : source_(source), sampled_(std::min(source.records, kRowsSampled)) {}

  // The column in which most rows have their first date. Two rows that agree are enough.
  int date_column(int header) {
    const int below = header + 1 < sampled_ ? first_dated_column(row(header + 1)) : -1;
    if (below >= 0 && below == first_dated_column(row(sampled_ - 1))) return below;
    std::map<int, int> votes;
    int best = -1;
    for (int record = 0; record < sampled_; ++record) {
      const int column = first_dated_column(row(record));
      if (column >= 0 && ++votes[column] >= votes[best]) best = column;
    }
    return best;
  }

  bool is_dated(int record, int column) {
    return record < source_.records && holds_date(row(record), column);
  }

  // The first of two dated rows, since a title may hold a date too.
  int first_dated_row(int from, int column) {
    for (int record = from; record < std::min(from + sampled_, source_.records); ++record) {
      if (is_dated(record, column) &&
          (record + 1 == source_.records || is_dated(record + 1, column)))
        return record;
    }
    return -1;
  }

  // Of the wide rows just above the data, the one most like a header. The nearest wins a tie.
  int best_header(int first_row, int column, const std::vector<std::string>& keys) {
    const int width = filled_cells(row(first_row));
    int best = first_row;
    int best_score = -1;
    for (int record = first_row - 1; record >= std::max(first_row - kMostHeaderRows, 0); --record) {
      const Cells& cells = row(record);
      if (holds_date(cells, column) || 2 * width_as_header(cells) <= width) break;
      const std::set<std::string_view> distinct(cells.values.begin(), cells.values.end());
      const int score = 8 * known_words(cells, keys) + (is_row_of_units(cells, column) ? 0 : 2) +
                        (count(distinct) >= width_as_header(cells) ? 2 : 0) +
                        (holds_numbers(cells) ? 0 : 1);
      if (score > best_score) best = record;
      best_score = std::max(score, best_score);
    }
    return best;
  }

  // A row with numbers is data, whose bad date must be named when it is read.
  int skip_lower_headers(int header, int dated_row) {
    int record = header + 1;
    while (record < dated_row && !holds_numbers(row(record))) ++record;
    return record;
  }

  const Cells& row(int record) {
    source_.split(record, cells_);
    return cells_;
  }

 private:
  const RecordSource& source_;
  int sampled_;
  Cells cells_;
};

bool is_bare_unit(std::string_view cell) {
  const bool is_bracketed = cell.starts_with('[') || cell.starts_with('(');
  return is_bracketed || is_one_of(name_key(cell), {"w", "kw", "mw", "wh", "kwh", "mwh"}) ||
         contains_any(lower_case(cell), {"/kwh", "/mwh"});
}

}  // namespace

int find_header_by_words(const RecordSource& source, const std::vector<std::string_view>& words) {
  const std::vector<std::string> keys = keys_of(words);
  std::vector<int> filled;
  std::vector<int> widths;
  std::vector<int> known;
  Cells cells;
  for (int record = 0; record < std::min(source.records, kMostTitleRows); ++record) {
    source.split(record, cells);
    widths.push_back(width_as_header(cells));
    filled.push_back(std::min(widths.back(), filled_cells(cells)));
    known.push_back(known_words(cells, keys));
  }
  std::sort(filled.begin() + count(filled) / 2, filled.end());
  const int usual = filled[count(filled) / 2 + (count(filled) + 1) / 2 / 2];
  int header = 0;
  for (int record = 0, best = 0; record < count(widths); ++record) {
    const int score = 2 * widths[record] > usual ? 1 + known[record] : 0;
    if (score > best) header = record;
    best = std::max(best, score);
  }
  return header;
}

TableHead head_at(const RecordSource& source, int header) {
  HeadFinder finder(source);
  const int column = finder.date_column(header);
  const int next = header + 1;
  if (finder.is_dated(next, column)) return {header, next, column};
  const int dated_row = finder.first_dated_row(next, column);
  if (dated_row >= 0) return {header, finder.skip_lower_headers(header, dated_row), column};
  const bool has_units = next + 1 < source.records && !holds_numbers(finder.row(next)) &&
                         is_row_of_units(finder.row(next), 0);
  return {header, has_units ? next + 1 : next};
}

TableHead find_series_head(const RecordSource& source, const std::vector<std::string_view>& words) {
  const int likely = find_header_by_words(source, words);
  HeadFinder finder(source);
  const int column = finder.date_column(likely);
  if (!finder.is_dated(likely, column) && finder.is_dated(likely + 1, column))
    return {likely, likely + 1, column};
  const int dated_row = finder.first_dated_row(0, column);
  if (dated_row < 0) return head_at(source, likely);
  const int header = finder.best_header(dated_row, column, keys_of(words));
  if (header == dated_row && likely < dated_row && known_words(finder.row(likely), keys_of(words)))
    return head_at(source, likely);
  return {header, std::min(finder.skip_lower_headers(header, dated_row), dated_row), column};
}

bool holds_date(const Cells& row, int column) {
  if (column < 0 || column >= count(row.values) || row.values[column].size() < 6) return false;
  const std::string_view first = split_stamp_range(row.values[column]).first;
  return parse_stamp(first, DateOrder::day_first) || parse_stamp(first, DateOrder::month_first);
}

bool holds_numbers(const Cells& row) {
  return std::ranges::any_of(row.values, [](std::string_view cell) {
    return parse_number(cell, DecimalMark::point).has_value();
  });
}

bool is_row_of_units(const Cells& row, int date_column) {
  const std::string above_dates =
      date_column < count(row.values) ? lower_case(row.values[std::max(date_column, 0)]) : "";
  const bool names_no_time = above_dates.empty() || is_bare_unit(above_dates) ||
                             above_dates.starts_with("unit") || contains_any(above_dates, {"yy"});
  return names_no_time && std::ranges::any_of(row.values, is_bare_unit);
}

bool is_remark_row(const Cells& row, int date_column) {
  if (holds_date(row, date_column)) return false;
  const auto first =
      std::ranges::find_if(row.values, [](std::string_view cell) { return !cell.empty(); });
  return !holds_numbers(row) || first->ends_with(':') || names_a_summary(*first);
}

}  // namespace sunflock::internal
