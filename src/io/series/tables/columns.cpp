#include "io/series/tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/series/question.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kLongestTitleSearched = 200;
constexpr int kRowsToRankBy = 61;

// "EE" starts a word of "EE Price (EUR)", but none of "SE3 Price (EUR)".
bool has_word_starting_with(std::string_view title, std::string_view key) {
  title = title.substr(0, kLongestTitleSearched);
  for (std::size_t at = 0; at < title.size(); ++at) {
    const bool starts_word = at == 0 || name_key(title.substr(at - 1, 1)).empty() ||
                             (title[at] >= 'A' && title[at] <= 'Z' && title[at - 1] >= 'a');
    if (starts_word && name_key(title.substr(at)).starts_with(key)) return true;
  }
  return false;
}

// "0.3 kW" and "#VALUE!" are, but not codes such as "309#E1" and "1-1:1.8.0".
bool is_number_gone_wrong(std::string_view cell) {
  const std::size_t after = std::min(cell.find_first_not_of("0123456789.,' -"), cell.size());
  return cell.front() == '#' ||
         (is_digit(cell.front()) && std::ranges::none_of(cell.substr(after), is_digit));
}

struct NameMatches {
  std::vector<int> whole;
  std::vector<int> partial;
};

NameMatches match_name(const Table& table, const std::vector<int>& columns, std::string_view name) {
  const std::string wanted = name_key(name);
  std::vector<int> same;
  NameMatches matches;
  for (const int column : columns) {
    const std::string_view title = table.header()[column];
    const std::string key = name_key(title);
    if (title == name) same.push_back(column);
    if (key == wanted || name_key(title.substr(0, title.find_first_of("[("))) == wanted)
      matches.whole.push_back(column);
    if (key.find(wanted) != std::string::npos && has_word_starting_with(title, wanted))
      matches.partial.push_back(column);
  }
  if (!same.empty()) matches.whole = std::move(same);
  return matches;
}

std::string several_or_none(const Table& table, std::string_view name,
                            const std::vector<int>& found, const std::vector<int>& columns) {
  std::vector<std::string> numbers;
  numbers.reserve(found.size());
  for (const int column : found) numbers.push_back(std::to_string(column + 1));
  if (found.empty()) {
    return fmt::format("{}: no column is named {}; there are {}", table.header_place(),
                       in_quotes(name), column_names(table, columns));
  }
  return fmt::format("{}: {} could be any of the columns {} ({})", table.header_place(),
                     in_quotes(name), short_list(numbers, 30), column_names(table, found));
}

}  // namespace

std::vector<int> all_columns(const Table& table) {
  std::vector<int> columns(table.columns());
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

std::vector<int> columns_named(const Table& table, const std::vector<int>& columns,
                               std::string_view name) {
  NameMatches matches = match_name(table, columns, name);
  return std::move(matches.whole.empty() ? matches.partial : matches.whole);
}

std::vector<int> columns_stated(const Table& table, const std::vector<int>& columns,
                                std::string_view name) {
  NameMatches matches = match_name(table, columns, name);
  if (!matches.whole.empty()) return std::move(matches.whole);
  const double number =
      std::ranges::all_of(name, is_digit) ? parse_plain_number(name).value_or(0) : 0;
  if (number >= 1 && number <= table.columns()) return {static_cast<int>(number) - 1};
  return std::move(matches.partial);
}

int column_of_option(const Table& table, std::string_view option, std::string_view name) {
  const std::vector<int> columns = all_columns(table);
  const std::vector<int> found = columns_stated(table, columns, name);
  if (found.size() == 1) return found.front();
  throw InputError(fmt::format("{}; give {} one column's name, or its number",
                               several_or_none(table, name, found, columns), option));
}

int likeliest_column(const Table& table, const std::vector<int>& columns, const TitleRank& rank) {
  std::vector<int> numbers(table.columns());
  std::vector<bool> has_fractions(table.columns());  // Which codes and counters lack.
  Row row;
  for (int sample = 0; sample < std::min(table.rows(), kRowsToRankBy); ++sample) {
    const std::int64_t spread = std::int64_t{sample} * table.rows() / kRowsToRankBy;
    table.read_start(std::max(sample, static_cast<int>(spread)), table.columns(), row);
    for (const int column : columns) {
      if (!parse_number(row.text(column), DecimalMark::point)) continue;
      ++numbers[column];
      if (contains_any(row.text(column), {".", ","})) has_fractions[column] = true;
    }
  }
  const auto score = [&](int column) {
    return std::tuple(numbers[column] > 0, rank(table.header()[column]),
                      static_cast<bool>(has_fractions[column]), numbers[column]);
  };
  return std::ranges::max(columns, {}, score);
}

std::vector<int> stated_value_columns(const Table& table, const std::vector<int>& columns,
                                      const SeriesSource& source, const TitleRank& rank) {
  if (source.column.empty())
    return has_interval_values(table) ? std::vector{table.columns() - 1} : std::vector<int>();
  std::vector<int> chosen;
  for (std::size_t index = 0; index <= source.more_columns.size(); ++index) {
    SeriesSource answer = source;
    std::string& name = index == 0 ? answer.column : answer.more_columns[index - 1];
    const std::vector<int> found = columns_stated(table, columns, name);
    if (found.size() == 1 && std::ranges::count(chosen, found.front()) == 0) {
      chosen.push_back(found.front());
      continue;
    }
    if (found.size() == 1)
      throw InputError(fmt::format("{}.column names {} twice", source.key, in_quotes(name)));
    const std::string cause = several_or_none(table, name, found, columns);
    const auto near_or_fitting = [&](std::string_view title) {
      return rank(title) + (is_near_word(name, title) ? 100 : 0);
    };
    name = column_reference(
        table, likeliest_column(table, found.empty() ? columns : found, near_or_fitting));
    throw Question(cause + "; give its name or its number", answer);
  }
  return chosen;
}

std::string column_reference(const Table& table, int column) {
  const std::string_view title = table.header()[column];
  const bool is_clear = !name_key(title).empty() && std::ranges::count(table.header(), title) == 1;
  return is_clear ? std::string(title) : std::to_string(column + 1);
}

std::string column_names(const Table& table, const std::vector<int>& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const int column : columns) {
    const std::string_view title = table.header()[column];
    names.push_back(in_quotes(trimmed(title.substr(0, title.find('[', 1)))));
  }
  return short_list(names, 30);
}

std::vector<int> take_out_text_columns(const Table& table, std::vector<int>& columns) {
  std::vector<bool> has_words(table.columns());
  std::vector<bool> has_numbers(table.columns());
  Row row;
  for (const int index : {0, table.rows() / 2, table.rows() - 1}) {
    table.read(index, row);
    for (const int column : columns) {
      const std::string_view cell = row.text(column);
      if (has_numbers[column] || is_missing_value(cell)) continue;
      const bool is_number = is_number_gone_wrong(cell) || parse_number(cell, DecimalMark::point);
      (is_number ? has_numbers : has_words)[column] = true;
    }
  }
  const auto is_text = [&](int column) {
    return !has_numbers[column] && (has_words[column] || names_remarks(table.header()[column]));
  };
  std::vector<int> text;
  std::copy_if(columns.begin(), columns.end(), std::back_inserter(text), is_text);
  if (text.size() == columns.size()) return {};
  std::erase_if(columns, is_text);
  return text;
}

std::vector<std::string> distinct_cells(const Table& table, int column, std::size_t most) {
  std::vector<std::string> cells;
  Row row;
  for (int index = 0; index < table.rows() && cells.size() < most; ++index) {
    table.read_start(index, column + 1, row);
    if (std::ranges::find(cells, row.text(column)) == cells.end())
      cells.emplace_back(row.text(column));
  }
  return cells;
}

std::vector<std::string> title_cells(const Table& table) {
  std::vector<std::string> cells;
  Row row;
  for (int record = 0; record < table.header_record(); ++record) {
    table.read_record(record, row);
    for (int column = 0; column < row.size(); ++column) {
      if (!row.text(column).empty()) cells.emplace_back(row.text(column));
    }
  }
  return cells;
}

std::string title_text(const Table& table) {
  return fmt::format("{}", fmt::join(title_cells(table), " "));
}

}  // namespace sunflock::internal
