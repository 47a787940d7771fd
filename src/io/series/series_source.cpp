#include "io/series/series_source.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kLongestTitleSearched = 200;

void add_distinct(std::vector<std::string>& known, const std::vector<std::string>& more) {
  for (const std::string& item : more) {
    if (std::find(known.begin(), known.end(), item) == known.end()) known.push_back(item);
  }
}

bool may_be_table(const std::filesystem::path& path) {
  return is_one_of(lower_case(path.extension().string()),
                   {".csv", ".tsv", ".txt", ".dat", ".nem12", ""});
}

// Markets offer these beside CSV, and some call an HTML page a spreadsheet.
void refuse_markup(const Text& text) {
  const std::string start = lower_case(trimmed(std::string_view(text.utf8).substr(0, 64)));
  for (const std::string_view mark : {"<?xml", "<!doctype", "<html", "<table", "{", "[{"}) {
    if (!start.starts_with(mark)) continue;
    throw InputError(fmt::format("{}: this is {}, not a table: download or save it as CSV",
                                 text.name, mark.front() == '<' ? "XML or HTML" : "JSON"));
  }
}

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

}  // namespace

std::string SeriesSource::advice(std::string_view option, std::string_view value) const {
  return fmt::format(R"({} = {{ file = "...", {} = "{}" }})", key, option, value);
}

std::string SeriesSource::fingerprint() const {
  std::string text =
      fmt::format("{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}", key, zone ? zone->name() : "",
                  stamps ? static_cast<int>(*stamps) : -1, static_cast<int>(date_order),
                  static_cast<int>(decimal), unit, column, actual_column, region,
                  default_zone.name(), default_seconds);
  for (const std::filesystem::path& path : paths) text += '\n' + path.string();
  return text;
}

Understanding::Understanding(const Table& table, std::string_view format)
    : files{table.name()}, formats{fmt::format("{} ({})", format, table.dialect())} {}

void Understanding::add(const Understanding& other) {
  files.insert(files.end(), other.files.begin(), other.files.end());
  add_distinct(formats, other.formats);
  add_distinct(units, other.units);
  add_distinct(clocks, other.clocks);
  add_distinct(assumptions, other.assumptions);
  add_distinct(warnings, other.warnings);
  rows += other.rows;
}

std::string Understanding::file_names() const {
  if (files.size() == 1) return files.front();
  return fmt::format("{} and {}", files.front(), counted(files.size() - 1, "more file"));
}

std::vector<std::filesystem::path> list_series_files(const FileSystem& files,
                                                     const SeriesSource& source,
                                                     Understanding& understanding) {
  std::vector<std::filesystem::path> tables;
  for (const std::filesystem::path& path : source.paths) {
    if (!files.is_folder(path)) {
      tables.push_back(path);
      continue;
    }
    const std::size_t before = tables.size();
    std::vector<std::string> others;
    for (const std::filesystem::path& entry : files.list(path)) {
      if (may_be_table(entry)) {
        tables.push_back(entry);
      } else {
        others.push_back(entry.filename().string());
      }
    }
    if (tables.size() == before) {
      throw InputError(fmt::format("{}: the folder of {} holds no .csv, .tsv, .txt or .dat file",
                                   path.string(), source.key));
    }
    if (!others.empty()) {
      understanding.warnings.push_back(
          fmt::format("{}: not read, since they are not named as tables: {}", path.string(),
                      short_list(others)));
    }
  }
  return tables;
}

Table open_series_table(const FileSystem& files, const std::filesystem::path& path,
                        const SeriesSource& source) {
  Text text = files.text(path);
  refuse_markup(text);
  return Table(
      std::move(text),
      {.header_words = {"time", "date", "datetime", "timestamp", "datum", "datum von", "hours",
                        "settlementdate", "rrp", "price", "price_per_kwh", "price_per_mwh",
                        "forecast", "actual", "customer", "home", "period from"},
       .decimal = source.decimal,
       .is_series = true});
}

std::string title_text(const Table& table) {
  std::string text;
  Row row;
  for (int record = 0; record < table.header_record(); ++record) {
    table.read_record(record, row);
    for (int column = 0; column < row.size(); ++column) (text += row.text(column)) += ' ';
  }
  return text;
}

int find_named_column(const Table& table, const std::vector<int>& columns, std::string_view name) {
  const std::string wanted = name_key(name);
  std::vector<int> exact;
  std::vector<int> partial;
  for (const int column : columns) {
    const std::string_view title = table.header()[column];
    if (title == name) return column;
    const std::string key = name_key(title);
    if (key == wanted || name_key(title.substr(0, title.find_first_of("[("))) == wanted)
      exact.push_back(column);
    if (key.find(wanted) != std::string::npos && has_word_starting_with(title, wanted))
      partial.push_back(column);
  }
  if (exact.size() == 1) return exact.front();
  return partial.size() == 1 ? partial.front() : Table::kAbsent;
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

}  // namespace sunflock::internal
