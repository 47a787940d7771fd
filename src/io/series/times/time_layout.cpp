#include "io/series/times/time_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/series_files.hpp"
#include "io/series/tables/columns.hpp"
#include "io/series/times/time_cells.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr int kLeadingColumns = 64;  // Further right, only a column named for time is looked at.
constexpr int kRowsToJudge = 4;
constexpr std::string_view kDateInFileName = "file_name";

struct TimeCandidate {
  int column = 0;
  TimeKind kind = TimeKind::none;
  bool is_stated = false;
};

using TimeCandidates = std::vector<TimeCandidate>;

TimeKind kind_of_column(const Table& table, int column, std::string_view title) {
  TimeKind kind = TimeKind::none;
  Row row;
  for (int index = 0; index < std::min(table.rows(), kRowsToJudge); ++index) {
    table.read_start(index, column + 1, row);
    kind = std::max(kind, time_kind(title, row.text(column)));
  }
  return kind;
}

TimeCandidates find_time_candidates(const Table& table) {
  TimeCandidates candidates;
  for (int column = 0; column < table.columns(); ++column) {
    const std::string_view title = table.header()[column];
    if (column < kLeadingColumns ||
        is_one_of(lower_case(title), {"time", "timestamp", "datetime", "date"})) {
      candidates.push_back({column});
    }
  }
  Row row;
  for (int index = 0; index < std::min(table.rows(), kRowsToJudge); ++index) {
    table.read_start(index, candidates.back().column + 1, row);
    for (TimeCandidate& candidate : candidates) {
      candidate.kind = std::max(
          candidate.kind, time_kind(table.header()[candidate.column], row.text(candidate.column)));
    }
  }
  std::erase_if(candidates,
                [](const TimeCandidate& candidate) { return candidate.kind == TimeKind::none; });
  return candidates;
}

bool names_time_of_writing(std::string_view title) {
  return contains_any(name_key(title),
                      {"update", "publish", "publicat", "created", "changed", "issue", "run",
                       "revis", "modified", "evaluated", "generatedat", "extracted"}) ||
         has_word(title, {"made"});
}

// The first 20240131 or 2024-01-31 in a file's name.
std::string date_in_name(const std::string& name) {
  const std::string stem = stem_of(name);
  for (std::size_t at = 0; at < stem.size(); ++at) {
    if (!is_digit(stem[at]) || (at > 0 && is_digit(stem[at - 1]))) continue;
    std::string digits = stem.substr(at, 10);
    if (digits.size() == 10 && !is_digit(digits[4]) && digits[4] == digits[7])
      digits.erase(7, 1).erase(4, 1);
    digits.resize(8);
    const auto date = std::ranges::all_of(digits, is_digit) ? parse_stamp(digits) : std::nullopt;
    if (date) return format_day(day_of(date->local));
  }
  return {};
}

// The only date above the header that is not that of the download.
std::string date_in_titles(const Table& table) {
  std::vector<std::string> dates;
  std::string label;
  for (const std::string& cell : title_cells(table)) {
    const bool is_about_file = label.size() < 24 && contains_any(label, {"export", "creat", "print",
                                                                         "generated", "issue"});
    if (!is_about_file && time_kind("", cell) == TimeKind::date) dates.push_back(cell);
    label = name_key(cell);
  }
  return dates.size() == 1 ? dates.front() : "";
}

// The last one that stands among a title's words: "Results for 19.06.2025".
std::string date_among_titles(const Table& table) {
  const std::string titles = title_text(table);
  std::string date;
  for (std::size_t at = 0, end = 0; at < titles.size(); at = end + 1) {
    end = std::min(titles.find(' ', at), titles.size());
    const std::string word = titles.substr(at, end - at);
    if (time_kind("", word) == TimeKind::date) date = word;
  }
  return date;
}

class LayoutFinder {
 public:
  LayoutFinder(const Table& table, const SeriesSource& source)
      : table_(table), source_(source), candidates_(find_time_candidates(table)) {
    for (const TimeCandidate& candidate : candidates_)
      layout_.time_like.push_back(candidate.column);
  }

  std::optional<TimeLayout> find() {
    if (table_.rows() == 0) return std::nullopt;
    std::vector<int> stated;
    stated.reserve(source_.time_columns.size());
    for (const std::string& name : source_.time_columns)
      stated.push_back(column_of_option(table_, "time_column", name));
    if (!source_.time_format.empty()) {
      take_formatted(stated);
    } else if (!stated.empty()) {
      take_stated(stated);
    }
    if (!choose_stamp() && !choose_date()) return std::nullopt;
    if (!source_.date.empty() && layout_.common_date.empty()) {
      throw InputError(fmt::format("{}: {}.date is stated, but the rows have dates of their own",
                                   table_.header_place(), source_.key));
    }
    for (const auto& [column, kind, is_stated] : candidates_) {
      if (kind == TimeKind::stamp && !is_stated && column != layout_.stamp &&
          names_time_of_writing(table_.header()[column]))
        layout_.written = column;
    }
    std::vector<int>& all = layout_.time_like;
    all.insert(all.end(), stated.begin(), stated.end());
    all.insert(all.end(), layout_.joined.begin(), layout_.joined.end());
    all.push_back(layout_.stamp);
    std::sort(all.begin(), all.end());
    return std::move(layout_);
  }

 private:
  void state(int column, TimeKind kind) {
    std::erase_if(candidates_, [&](const TimeCandidate& other) {
      const bool is_rival =
          kind >= TimeKind::date ? other.kind >= TimeKind::date : other.kind < TimeKind::date;
      return !other.is_stated && (other.column == column || is_rival);
    });
    candidates_.push_back({column, kind, true});
  }

  void take_formatted(std::vector<int> columns) {
    Row row;
    table_.read(0, row);
    layout_.format = source_.time_format;
    for (int column = 0; columns.empty() && column < table_.columns(); ++column) {
      if (parse_stamp_as(row.text(column), layout_.format)) columns = {column};
    }
    if (columns.empty()) columns = {0};
    layout_.stamp = columns.front();
    layout_.joined.assign(columns.begin() + 1, columns.end());
    std::string buffer;
    const std::string_view text = layout_.stamp_text(row, buffer);
    const auto stamp = parse_stamp_as(text, layout_.format);
    if (!stamp) {
      throw InputError(fmt::format("{}: {} does not fit {}.time_format, {}, or lacks a whole date",
                                   row.where(), in_quotes(text), source_.key,
                                   in_quotes(layout_.format)));
    }
    state(columns.front(), stamp->has_clock ? TimeKind::stamp : TimeKind::date);
  }

  void take_stated(std::span<const int> columns) {
    Row row;
    table_.read(0, row);
    if (columns.size() >= 3 && row.text(columns[0]).size() == 4) {  // A year, a month and a day.
      state(columns[0], TimeKind::date);
      layout_.joined = {columns[1], columns[2]};
      columns = columns.subspan(3);
    }
    bool has_number = false;
    for (const int column : columns) {
      TimeKind kind = kind_of_column(table_, column, "time");
      if (kind == TimeKind::none && parse_period(row.text(column)))
        kind = std::exchange(has_number, true) ? TimeKind::part : TimeKind::period;
      if (kind == TimeKind::none) ask_for_times(table_, source_);
      state(column, kind);
    }
  }

  // Of the columns of one kind, the likeliest to mark the interval; then its end, if another does.
  std::pair<int, int> pick(TimeKind kind, bool takes_any = false) const {
    std::vector<std::pair<int, int>> ranked;
    for (const auto& [column, own_kind, is_stated] : candidates_) {
      const std::string_view title = table_.header()[column];
      if (own_kind != kind) continue;
      if (!is_stated && !takes_any && names_time_of_writing(title)) continue;
      const bool is_end =
          is_stated ? !ranked.empty() : names_an_end(title) && !names_a_start(title);
      ranked.emplace_back((is_end ? 2 : 0) + (is_stated || zone_in_title(title) == "UTC" ? 0 : 1),
                          column);
    }
    if (ranked.empty()) return {Table::kAbsent, Table::kAbsent};
    std::sort(ranked.begin(), ranked.end());
    // An end in UTC says more than a time that may be a start or an end.
    const auto utc_end = std::ranges::find(ranked, 2, &std::pair<int, int>::first);
    if (kind == TimeKind::stamp && ranked.front().first == 1 && utc_end != ranked.end() &&
        source_.time_columns.empty() && !names_a_start(table_.header()[ranked.front().second]))
      return {utc_end->second, Table::kAbsent};
    const auto end = std::find_if(ranked.begin(), ranked.end(), [&](const auto& other) {
      return other.first == ranked.front().first + 2;
    });
    return {ranked.front().second, end == ranked.end() ? Table::kAbsent : end->second};
  }

  bool has_clock_column() const {
    return std::ranges::any_of(
        candidates_, [](const TimeCandidate& other) { return other.kind < TimeKind::date; });
  }

  // A date that was saved as a stamp.
  bool is_always_midnight(int column) const {
    Row row;
    std::string last;
    for (int index = 0; index < table_.rows(); ++index) {
      table_.read_start(index, column + 1, row);
      if (row.text(column) == last) continue;
      last = row.text(column);
      auto stamp = parse_stamp(last, DateOrder::day_first);
      if (!stamp) stamp = parse_stamp(last, DateOrder::month_first);
      if (!stamp || second_of_day(stamp->local) != 0) return false;
    }
    return table_.rows() > 1;
  }

  bool choose_stamp() {
    layout_.stamp = pick(TimeKind::stamp_range).first;
    layout_.is_range = layout_.stamp != Table::kAbsent;
    if (layout_.is_range) return true;
    // A log's only time may be called "last changed".
    std::tie(layout_.stamp, layout_.end_stamp) = pick(TimeKind::stamp, candidates_.size() == 1);
    if (layout_.stamp == Table::kAbsent) return false;
    if (!has_clock_column() || !is_always_midnight(layout_.stamp)) return true;
    std::ranges::find(candidates_, layout_.stamp, &TimeCandidate::column)->kind = TimeKind::date;
    return false;
  }

  bool choose_date() {
    std::tie(layout_.stamp, layout_.end_stamp) = pick(TimeKind::date);
    if (layout_.stamp == Table::kAbsent && !choose_date_in_parts() && !choose_common_date())
      return false;
    for (const TimeKind kind :
         {TimeKind::clock_range, TimeKind::clock, TimeKind::period, TimeKind::part}) {
      std::tie(layout_.clock, layout_.end_clock) = pick(kind);
      if (layout_.clock == Table::kAbsent) continue;
      layout_.is_range = kind == TimeKind::clock_range;
      layout_.is_numbered = kind <= TimeKind::period;
      if (kind == TimeKind::period) choose_part_of_hour();
      break;
    }
    layout_.has_only_dates = layout_.clock == Table::kAbsent;
    return true;
  }

  bool choose_date_in_parts() {
    std::vector<int> parts;
    for (const Words names : {Words{"year", "jahr", "año", "ano", "anno", "année", "jaar"},
                              Words{"month", "monat", "mes", "mese", "mois", "maand"},
                              Words{"day", "tag", "dia", "día", "giorno", "jour", "dag"}}) {
      parts.push_back(table_.find_column(names));
      if (parts.back() == Table::kAbsent) return false;
    }
    layout_.stamp = parts.front();
    layout_.joined = {parts[1], parts[2]};
    return true;
  }

  bool choose_common_date() {
    if (!has_clock_column()) return false;
    layout_.common_date = source_.date.empty() ? date_in_titles(table_) : source_.date;
    if (source_.date == kDateInFileName) layout_.common_date = date_in_name(table_.name());
    if (source_.date.empty() || time_kind("date", layout_.common_date) == TimeKind::date)
      return !layout_.common_date.empty();
    throw InputError(fmt::format(
        R"({}: {}.date must be a date, or "file_name" where that holds one such as 2024-01-31)",
        table_.name(), source_.key));
  }

  // Beside an hour, a second number counts its parts, or else the periods of the whole day.
  void choose_part_of_hour() {
    for (const TimeCandidate& other : candidates_) {
      if (other.kind > TimeKind::period || other.column == layout_.clock) continue;
      const std::vector<std::string> numbers = distinct_cells(table_, other.column, 61);
      const bool is_minute = has_word(table_.header()[other.column], {"minute", "minutes"});
      if (numbers.size() > 1 && (numbers.size() <= 12 || is_minute)) {
        layout_.part = other.column;
      } else if (numbers.size() > 25) {
        layout_.clock = other.column;
        layout_.part = Table::kAbsent;
        return;
      }
    }
  }

  const Table& table_;
  const SeriesSource& source_;
  TimeCandidates candidates_;
  TimeLayout layout_;
};

// A spelling that the usual rules do not read, and that fits the whole column.
std::string format_that_fits(const Table& table, int column, bool is_month_first) {
  const std::string_view slashed = is_month_first ? "%m/%d/%Y" : "%d/%m/%Y";
  const std::string_view other = is_month_first ? "%d/%m/%Y" : "%m/%d/%Y";
  const auto fits = [&](const std::string& format) {
    Row row;
    for (int index = 0; index < table.rows(); ++index) {
      table.read_start(index, column + 1, row);
      if (!parse_stamp_as(row.text(column), format)) return false;
    }
    return true;
  };
  for (const std::string_view date :
       Words{"%Y-%m-%d", "%Y/%m/%d", "%Y_%m_%d", "%Y.%m.%d", slashed, other, "%d.%m.%Y", "%d-%m-%Y",
             "%d%b%Y", "%d%b%y", "%Y%m%d", "%d%m%Y", "%Y年%m月%d日"}) {
    for (const std::string_view mark : {" ", "T", ":", "-", "_", "/", " H", " HE", ""}) {
      for (const std::string_view clock :
           {"%H:%M:%S", "%H:%M", "%H-%M-%S", "%H-%M", "%H_%M", "%H", "%Hh", "%H%M", "%H%M%S"}) {
        std::string format = fmt::format("{}{}{}", date, mark, clock);
        if (fits(format)) return format;
      }
    }
  }
  for (const char* format : {"%a %b %d %H:%M:%S %Y", "%H:%M %d/%m/%Y", "%H:%M %m/%d/%Y",
                             "%H:%M %d.%m.%Y", "%H:%M:%S %d/%m/%Y", "%H:%M:%S %d.%m.%Y"}) {
    if (fits(format)) return format;
  }
  return {};
}

}  // namespace

std::string_view TimeLayout::stamp_text(const Row& row, std::string& buffer) const {
  if (!common_date.empty()) return common_date;
  if (joined.empty()) return row.text(stamp);
  buffer = row.text(stamp);
  for (const int column : joined) (buffer += ' ') += row.text(column);
  return buffer;
}

std::optional<TimeLayout> find_time_layout(const Table& table, const SeriesSource& source) {
  return LayoutFinder(table, source).find();
}

void ask_for_times(const Table& table, const SeriesSource& source) {
  if (table.rows() == 0)
    throw InputError(fmt::format("{}: there are no rows below the header", table.header_place()));
  Row row;
  table.read(0, row);
  const auto ask = [&](int column, std::string_view cause, SeriesSource answer) {
    answer.time_columns = {column_reference(table, column)};
    throw Question(fmt::format("{}: {} is {}: {}", row.where(), in_quotes(table.header()[column]),
                               in_quotes(row.text(column)), cause),
                   answer);
  };
  const bool is_month_first = source.date_order == DateOrder::month_first ||
                              source.default_zone.name().starts_with("America/");
  for (int column = 0; column < std::min(table.columns(), kLeadingColumns); ++column) {
    if (row.text(column).size() < 8) continue;
    if (kind_of_column(table, column, "time") >= TimeKind::date)
      ask(column, "if that is each row's time, name its column", source);
    if (std::string format = format_that_fits(table, column, is_month_first); !format.empty()) {
      ask(column, "that spelling of a time is not known; state it",
          source.with(&SeriesSource::time_format, std::move(format)));
    }
  }
  const std::vector<int> parts = {0, 1, 2, 3};
  if (row.text(0).size() == 4 && parse_period(row.text(3)) &&
      parse_stamp(fmt::format("{}-{}-{}", row.text(0), row.text(1), row.text(2)))) {
    SeriesSource answer = source;
    answer.time_columns.resize(parts.size());
    std::ranges::transform(parts, answer.time_columns.begin(),
                           [&](int column) { return column_reference(table, column); });
    throw Question(row.where() + ": if these are a year, a month, a day and a period, name them",
                   answer);
  }
  if (source.date.empty() && !find_time_candidates(table).empty()) {
    const std::string cause = row.where() + ": the rows have times of day, but no date";
    if (!date_in_name(table.name()).empty()) {
      throw Question(cause + "; if it is the one in the file's name, say so",
                     source.with(&SeriesSource::date, std::string(kDateInFileName)));
    }
    if (const std::string date = date_among_titles(table); !date.empty()) {
      throw Question(cause + "; if it is the one in the title, say so",
                     source.with(&SeriesSource::date, date));
    }
    throw InputError(cause + "; fill it in: " + source.advice("date", "YYYY-MM-DD"));
  }
  const int named = source.time_columns.empty()
                        ? table.find_column({"time", "timestamp", "datetime", "date"})
                        : column_of_option(table, "time_column", source.time_columns.front());
  row.fail(std::max(named, 0),
           fmt::format("{} needs a column of dates and times, such as 2024-01-31T12:30:00+10:00; "
                       "the options header_row, time_column and time_format state any other",
                       source.key));
}

}  // namespace sunflock::internal
