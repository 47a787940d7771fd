#include "io/series/tables/mixed_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "io/series/question.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kMostChoicesListed = 200;

// The lines of the first two rows that give one time different values.
std::optional<std::pair<int, int>> first_clash(const Track& track) {
  std::unordered_map<UnixSeconds, std::size_t> seen;
  const std::span<const Interval> intervals = track.intervals();
  for (std::size_t index = 0; index < intervals.size(); ++index) {
    const double value = track.values()[index];
    if (intervals[index].seconds <= 0 || std::isnan(value)) continue;
    const std::size_t earlier = seen.try_emplace(intervals[index].start, index).first->second;
    if (intervals[earlier].seconds == intervals[index].seconds &&
        std::abs(track.values()[earlier] - value) > 1e-9 * std::abs(value))
      return std::pair(intervals[earlier].line, intervals[index].line);
  }
  return std::nullopt;
}

void read_line(const Table& table, int line, Row& row) {
  int first = 0;
  for (int end = table.rows() - 1; first < end;) {
    const int middle = first + (end - first) / 2;
    table.read_start(middle, 1, row);
    (row.line() < line ? first : end) = row.line() < line ? middle + 1 : middle;
  }
  table.read(first, row);
}

// Names tell series apart better than numbers do, and measurements or notes do not at all.
int fitness_as_label(std::string_view title, std::string_view cell) {
  if (names_remarks(title) && !has_word(title, {"description"})) return 0;
  if (!parse_number(cell, DecimalMark::point))
    return has_word(title, {"name", "register", "entity"}) ? 3 : 2;
  return has_word(title, {"id", "ptid", "node", "channel", "register", "meter", "version", "run",
                          "sequence", "code", "zone", "type", "mprn", "mpan", "ean"})
             ? 1
             : 0;
}

}  // namespace

bool is_column_of_choice(const Table& table, int column, const SeriesSource& source) {
  return std::ranges::any_of(source.where, [&](const RowChoice& choice) {
    return columns_stated(table, all_columns(table), choice.column) == std::vector{column};
  });
}

void ask_which_rows(const Table& table, int column, const SeriesSource& source,
                    const TitleRank& rank) {
  const std::vector<std::string> cells = distinct_cells(table, column, kMostChoicesListed);
  const int best = rank(std::ranges::max(cells, {}, rank));
  RowChoice choice{column_reference(table, column)};
  SeriesSource answer = source;
  // The registers for day and night make one series. If they clash, the next question is for one.
  const bool picks_one = best <= 0 || std::erase_if(answer.where, [&](const RowChoice& earlier) {
                                        return earlier.column == choice.column;
                                      }) > 0;
  std::vector<std::string> shown;
  for (const std::string& cell : cells) {
    shown.push_back(in_quotes(cell));
    if (rank(cell) == best && (choice.values.empty() || !picks_one)) choice.values.push_back(cell);
  }
  answer.where.push_back(std::move(choice));
  const bool is_repeat = source.is_trial && is_column_of_choice(table, column, source);
  throw Question(is_repeat ? ""
                           : fmt::format("{}: the rows hold several series, told apart by the "
                                         "column {} ({}); pick the rows to read",
                                         table.header_place(), in_quotes(table.header()[column]),
                                         short_list(shown, 12)),
                 answer);
}

void ask_about_clashing_rows(const Table& table, const Track& track,
                             const std::vector<int>& columns, const SeriesSource& source,
                             const TitleRank& rank) {
  if (columns.empty() || is_in_order(track.intervals())) return;
  const auto lines = first_clash(track);
  if (!lines) return;
  Row first;
  Row second;
  read_line(table, lines->first, first);
  read_line(table, lines->second, second);
  const auto fitness = [&](int column) {
    if (first.text(column) == second.text(column)) return 0;
    return fitness_as_label(table.header()[column], first.text(column));
  };
  const int label = std::ranges::max(columns, {}, fitness);
  // A flag for the repeated hour shows that the clock is not the file's.
  if (fitness(label) > 0 && !has_word(table.header()[label], {"dst", "dstflag", "repeated"}))
    ask_which_rows(table, label, source, rank);
}

}  // namespace sunflock::internal
