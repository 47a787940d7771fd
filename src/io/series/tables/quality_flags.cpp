#include "io/series/tables/quality_flags.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/tables/mixed_rows.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kMostMarks = 16;  // A column with more holds something else.
constexpr std::size_t kMostFlagColumns = 64;

enum class Verdict : std::uint8_t { good, estimated, bad, unknown };

bool is_quality_word(std::string_view word) {
  return is_one_of(word, {"status", "quality", "flag", "valid", "validity", "validation", "invalid",
                          "missing", "estimated", "qualität", "kwaliteit", "validatiestatus",
                          "qualité", "qualite", "statut", "estado"});
}

// A column such as is_valid answers yes or no.
std::optional<Verdict> verdict_of_answer(std::string_view title, std::string_view key) {
  const bool is_yes = is_one_of(key, {"true", "yes", "y", "1"});
  if (!is_yes && !is_one_of(key, {"false", "no", "n", "0"})) return std::nullopt;
  if (has_word(title, {"valid", "validity"})) return is_yes ? Verdict::good : Verdict::bad;
  if (has_word(title, {"invalid", "missing"})) return is_yes ? Verdict::bad : Verdict::good;
  if (has_word(title, {"estimated"})) return is_yes ? Verdict::estimated : Verdict::good;
  return has_word(title, {"quality"}) && key == "n" ? Verdict::bad : Verdict::unknown;
}

Verdict verdict_of(std::string_view title, std::string_view mark) {
  const std::string key = name_key(mark);
  if (const auto verdict = verdict_of_answer(title, key)) return *verdict;
  if (is_one_of(key, {"",           "a",           "ok",           "good",   "valid", "validated",
                      "actual",     "measured",    "metered",      "real",   "final", "firm",
                      "billable",   "normal",      "gemessen",     "gültig", "w",     "wahrerwert",
                      "uitgelezen", "gevalideerd", "geenverbruik", "réelle"}))
    return Verdict::good;
  if (contains_any(key, {"invalid", "notvalid", "missing", "nodata", "noread", "unavailable",
                         "error", "fail", "ungültig", "fehl", "ongeldig", "geengegevens"}) ||
      is_one_of(key, {"bad", "null", "rejected", "corrupt"}))
    return Verdict::bad;
  const bool is_estimate =
      contains_any(key, {"estim", "substitut", "interpol", "ersatz", "geschätzt", "geschat"});
  return is_estimate || is_one_of(key, {"e", "s", "f"}) ? Verdict::estimated : Verdict::unknown;
}

// The column that "gas_status" is about; kAbsent for a plain "status".
int subject_of(const Table& table, int flag) {
  const std::string key = name_key(table.header()[flag]);
  std::string stem = key;
  for (const std::string& word : words_of(table.header()[flag])) {
    const std::size_t at = stem.rfind(word);
    if ((is_quality_word(word) || word == "is") && at != std::string::npos)
      stem.erase(at, word.size());
  }
  int subject = Table::kAbsent;
  for (int column = 0; column < table.columns() && !stem.empty(); ++column) {
    const std::string other = name_key(table.header()[column]);
    if (other == stem) return column;
    if (other.starts_with(stem) && !names_quality(table.header()[column]) &&
        (subject == Table::kAbsent || column < flag))
      subject = column;
  }
  return subject;
}

}  // namespace

bool names_quality(std::string_view title) {
  const std::vector<std::string> words = words_of(title);
  if (std::ranges::none_of(words, is_quality_word)) return false;
  return !has_word(title, {"dst", "repeated", "daylight", "holiday", "cost", "kwh", "kw", "wh",
                           "usage", "consumption", "price", "load", "power"}) ||
         is_one_of(words.back(), {"status", "quality", "valid"});
}

QualityFlags::QualityFlags(const Table& table, const std::vector<int>& values,
                           const std::vector<int>& others, const SeriesSource& source) {
  std::vector<int> columns;
  std::ranges::copy_if(others, std::back_inserter(columns), [&](int column) {
    return names_quality(table.header()[column]) && !is_column_of_choice(table, column, source);
  });
  if (columns.empty() || table.rows() == 0) return;
  if (columns.size() > kMostFlagColumns) {
    warnings_.push_back(fmt::format("{}: there are too many columns of quality flags to heed",
                                    table.header_place()));
    return;
  }
  const auto is_value = [&](int column) { return std::ranges::count(values, column) > 0; };
  Row first;
  table.read(0, first);
  for (const int column : columns) {
    int subject = subject_of(table, column);
    // "Read status" is not about "Read date"; and each of several "Status" follows its own value.
    if (!is_value(subject) && !parse_number(first.text(subject), DecimalMark::point))
      subject = std::ranges::count(table.header(), table.header()[column]) > 1 ? column - 1 : -1;
    if (subject >= 0 && !is_value(subject)) continue;
    Flag flag{column, subject < 0
                          ? -1
                          : static_cast<int>(std::ranges::find(values, subject) - values.begin())};
    survey(table, source, flag);
    if (!flag.bad_marks.empty()) flags_.push_back(std::move(flag));
  }
}

void QualityFlags::survey(const Table& table, const SeriesSource& source, Flag& flag) {
  const std::string_view title = table.header()[flag.column];
  const std::vector<std::string> marks = distinct_cells(table, flag.column, kMostMarks + 1);
  if (marks.size() > kMostMarks) return;
  const auto those = [&](Verdict verdict) {
    std::vector<std::string> found;
    std::ranges::copy_if(marks, std::back_inserter(found), [&](const std::string& mark) {
      return verdict_of(title, mark) == verdict;
    });
    return found;
  };
  const auto warn = [&](std::vector<std::string> found, const std::string& outcome) {
    if (found.empty()) return;
    std::ranges::transform(found, found.begin(), in_quotes);
    warnings_.push_back(fmt::format("{}: the values that {} marks as {} {}", table.header_place(),
                                    in_quotes(title), short_list(found), outcome));
  };
  flag.bad_marks = those(Verdict::bad);
  warn(flag.bad_marks, "are taken as missing");
  if (marks.size() == 1) return warn(those(Verdict::estimated), "are estimates");
  SeriesSource stricter = source;
  std::vector<std::string> good = those(Verdict::good);
  stricter.where.push_back(
      {column_reference(table, flag.column), good.empty() ? std::vector{marks.front()} : good});
  const std::string advice = "; to keep only some rows: " + stricter.line();
  warn(those(Verdict::estimated), "are estimates, and are used" + advice);
  warn(those(Verdict::unknown), "are used, though the mark is not understood" + advice);
}

bool QualityFlags::is_bad(const Row& row, int index) const {
  return std::ranges::any_of(flags_, [&](const Flag& flag) {
    return (flag.value < 0 || flag.value == index) &&
           std::ranges::count(flag.bad_marks, row.text(flag.column)) > 0;
  });
}

void QualityFlags::report(Understanding& understanding) const {
  understanding.warnings.insert(understanding.warnings.end(), warnings_.begin(), warnings_.end());
}

}  // namespace sunflock::internal
