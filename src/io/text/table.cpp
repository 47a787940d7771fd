#include "io/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostTitleRows = 40;
constexpr std::size_t kCellsToJudge = 64;  // Enough of a row to tell a title from a header.
constexpr int kCellsForMark = 200'000;

}  // namespace

// What the numbers of a column, or of a table, show about their decimal mark.
struct MarkEvidence {
  bool point = false;
  bool comma = false;
  bool hundreds = false;  // Whole numbers such as 439, beside which 1.234 may be a thousand.

  void add(std::string_view cell) {
    const DecimalMark mark = proven_mark(cell);
    point = point || mark == DecimalMark::point;
    comma = comma || mark == DecimalMark::comma;
    hundreds = hundreds || (cell.size() == 3 && std::all_of(cell.begin(), cell.end(), is_digit));
  }
  bool any() const { return point || comma; }
  DecimalMark mark() const {
    if (point == comma) return DecimalMark::unknown;
    return point ? DecimalMark::point : DecimalMark::comma;
  }
};

namespace {

int filled_cells(const Cells& cells) {
  return static_cast<int>(std::count_if(cells.values.begin(), cells.values.end(),
                                        [](std::string_view cell) { return !cell.empty(); }));
}

int known_words(const Cells& cells, const std::vector<std::string>& keys) {
  return static_cast<int>(
      std::count_if(cells.values.begin(), cells.values.end(), [&](std::string_view cell) {
        return !cell.empty() && !is_digit(cell.front()) && !cell.ends_with(':') &&
               std::find(keys.begin(), keys.end(), name_key(cell)) != keys.end();
      }));
}

}  // namespace

struct Table::Content {
  Text text;
  char separator = ',';
  bool only_points = false;  // Commas separate and nothing is quoted, so none is in a number.
  std::vector<Record> records;
  int header_record = 0;
  Cells header;
  std::vector<std::string> made_titles;  // What the header views, where no one row holds it.

  DecimalMark stated_mark = DecimalMark::unknown;
  std::once_flag marks_surveyed;
  std::vector<MarkEvidence> column_marks;
  MarkEvidence table_marks;

  std::string_view view(const Record& record) const {
    return {text.utf8.data() + record.begin, record.size};
  }
  void split(int record, std::size_t most, Cells& cells) const {
    split_cells(view(records[record]), separator, most, cells);
  }
  void find_header(const std::vector<std::string_view>& words);
  void drop_remarks();
  void make_up_missing_header();
  void join_row_of_units();
  void set_header(std::vector<std::string> titles) {
    made_titles = std::move(titles);
    header.values.assign(made_titles.begin(), made_titles.end());
  }
  void survey_marks();
};

// The header is the first row with the most known words; failing that, the first that is about as
// wide as the rows of data.
void Table::Content::find_header(const std::vector<std::string_view>& words) {
  std::vector<std::string> keys;
  keys.reserve(words.size());
  for (const std::string_view word : words) keys.push_back(name_key(word));
  std::vector<int> filled;
  std::vector<int> known;
  Cells cells;
  for (int record = 0; record < std::min(count(records), kMostTitleRows); ++record) {
    split(record, kCellsToJudge, cells);
    filled.push_back(cells.values.front().ends_with(':') ? 0 : filled_cells(cells));
    known.push_back(known_words(cells, keys));
  }
  std::vector<int> later(filled.begin() + count(filled) / 2, filled.end());
  std::sort(later.begin(), later.end());
  const int usual = later[later.size() / 2];
  int best = 0;
  for (int record = 0; record < count(filled); ++record) {
    // A saved index has no name, so a header may lack its first cell.
    split(record, 1, cells);
    const int width = filled[record] + (cells.values.front().empty() ? 1 : 0);
    const int score = 2 * width > usual ? 1 + known[record] : 0;
    if (score > best) {
      best = score;
      header_record = record;
    }
  }
}

// Comment lines, and the header again where files were joined.
void Table::Content::drop_remarks() {
  const std::string_view header_text = trimmed(view(records[header_record]));
  Cells cells;
  const auto is_remark = [&](const Record& record) {
    const std::string_view line = view(record);
    if (line.front() == '#') {
      split_cells(line, separator, kCellsToJudge, cells);
      if (filled_cells(cells) == 1 && line.starts_with("# ")) return true;
    }
    return trimmed(line) == header_text;
  };
  const auto is_dropped = [&](const Record& record) {
    return !is_digit(text.utf8[record.begin]) && is_remark(record);
  };
  records.erase(std::remove_if(records.begin() + header_record + 1, records.end(), is_dropped),
                records.end());
}

// A first row that starts with a date is data. Its record then stands for the header too.
void Table::Content::make_up_missing_header() {
  const std::string_view first = header.values.front().substr(0, header.values.front().find(" - "));
  if (!parse_stamp(first, DateOrder::day_first) && !parse_stamp(first, DateOrder::month_first))
    return;
  std::vector<std::string> titles{"time"};
  for (int column = 2; column <= count(header.values); ++column)
    titles.push_back(header.values.size() == 2 ? "value" : fmt::format("column {}", column));
  set_header(std::move(titles));
  const Record row = records[header_record];
  records.insert(records.begin() + header_record, row);
}

// "h1" above "kWh" becomes "h1 (kWh)".
void Table::Content::join_row_of_units() {
  if (header_record + 2 >= count(records)) return;
  Cells units;
  split(header_record + 1, 1, units);
  if (!units.values.front().empty()) return;
  split(header_record + 1, header.values.size(), units);
  const auto is_unit_or_empty = [](std::string_view cell) {
    return cell.empty() || (!is_digit(cell.front()) && contains_any(cell, {"W", "kw", "wh"}));
  };
  if (filled_cells(units) == 0 || !std::ranges::all_of(units.values, is_unit_or_empty)) return;
  std::vector<std::string> titles(header.values.begin(), header.values.end());
  for (int column = 0; column < count(units.values); ++column) {
    if (!units.values[column].empty()) titles[column] += fmt::format(" ({})", units.values[column]);
  }
  set_header(std::move(titles));
  records.erase(records.begin() + header_record + 1);
}

void Table::Content::survey_marks() {
  Cells cells;
  int seen = 0;
  for (int record = header_record + 1; record < count(records); ++record) {
    split(record, limits::kTableColumns, cells);
    column_marks.resize(std::max(column_marks.size(), cells.values.size()));
    for (int column = 0; column < count(cells.values); ++column) {
      MarkEvidence& evidence = column_marks[column];
      evidence.add(cells.values[column]);
      table_marks.point = table_marks.point || evidence.point;
      table_marks.comma = table_marks.comma || evidence.comma;
    }
    seen += count(cells.values);
    if (seen > kCellsForMark && table_marks.mark() != DecimalMark::unknown) return;
  }
}

Table::Table(Text text, const TableOptions& options) : content_(std::make_unique<Content>()) {
  Content& content = *content_;
  content.text = std::move(text);
  content.stated_mark = options.decimal;
  content.separator = settle_separator(content.text);
  content.only_points = content.separator == ',' && options.decimal != DecimalMark::comma &&
                        content.text.utf8.find('"') == std::string::npos;
  content.records = find_records(content.text, content.separator);
  if (content.records.empty()) throw InputError(fmt::format("{}: the file is empty", name()));
  content.find_header(options.header_words);
  content.split(content.header_record, limits::kTableColumns + 1, content.header);
  if (columns() > limits::kTableColumns) {
    throw InputError(fmt::format("{}: the table has more than the limit of {} columns",
                                 header_place(), limits::kTableColumns));
  }
  while (columns() > 1 && header().back().empty()) content.header.values.pop_back();
  content.drop_remarks();
  if (!options.is_series) return;
  content.make_up_missing_header();
  content.join_row_of_units();
}

Table::Table(Table&&) noexcept = default;
Table& Table::operator=(Table&&) noexcept = default;
Table::~Table() = default;

const std::string& Table::name() const { return content_->text.name; }
const std::vector<std::string_view>& Table::header() const { return content_->header.values; }
int Table::records() const { return count(content_->records); }
int Table::header_record() const { return content_->header_record; }
int Table::rows() const { return records() - header_record() - 1; }

std::string Table::header_place() const {
  return fmt::format("{}:{}", name(), content_->records[header_record()].line);
}

std::string Table::dialect() const {
  const char* separators = "commas";
  if (content_->separator == ';') separators = "semicolons";
  if (content_->separator == '\t') separators = "tabs";
  if (content_->separator == '|') separators = "bars";
  return fmt::format("{}, {}", content_->text.encoding, separators);
}

int Table::find_column(std::string_view name) const {
  const std::string key = name_key(name);
  int found = kAbsent;
  for (int column = 0; column < columns(); ++column) {
    if (header()[column].size() < key.size() || name_key(header()[column]) != key) continue;
    if (found != kAbsent) {
      throw InputError(
          fmt::format("{}: the column {} occurs twice", header_place(), in_quotes(name)));
    }
    found = column;
  }
  return found;
}

int Table::find_column(std::initializer_list<std::string_view> names) const {
  for (const std::string_view candidate : names) {
    if (const int found = find_column(candidate); found != kAbsent) return found;
  }
  return kAbsent;
}

int Table::column(std::string_view name) const {
  if (const int found = find_column(name); found != kAbsent) return found;
  throw InputError(fmt::format("{}: there is no column {}; the nearest is {}", header_place(),
                               in_quotes(name), in_quotes(nearest_word(name, header()))));
}

void Table::reject_unknown_columns(std::span<const std::string_view> known) const {
  for (const std::string_view title : header()) {
    const std::string key = name_key(title);
    const auto matches = [&](std::string_view word) { return name_key(word) == key; };
    if (title.empty() || std::any_of(known.begin(), known.end(), matches)) continue;
    throw InputError(fmt::format("{}: unknown column {}; did you mean {}?", header_place(),
                                 in_quotes(title), nearest_word(title, known)));
  }
}

void Table::read_record(int index, Row& row) const {
  row.table_ = this;
  row.line_ = content_->records[index].line;
  content_->split(index, limits::kTableColumns + 1, row.cells_);
}

void Table::read_start(int index, int cells, Row& row) const {
  const int record = header_record() + 1 + index;
  row.table_ = this;
  row.line_ = content_->records[record].line;
  content_->split(record, cells, row.cells_);
}

void Table::read(int index, Row& row) const {
  read_record(header_record() + 1 + index, row);
  for (int column = columns(); column < row.size(); ++column) {
    if (row.text(column).empty()) continue;
    throw InputError(
        fmt::format("{}: the value {} lies beyond the header's {}: a value that holds the "
                    "separator needs quotes",
                    row.where(), in_quotes(row.text(column)), counted(columns(), "column")));
  }
}

// The mark of a number such as 1.234: the stated one, or what its column proves, or what the table
// does, or the one that goes with the separator.
DecimalMark Table::decimal_mark(int column, std::string_view doubtful) const {
  Content& content = *content_;
  if (content.stated_mark != DecimalMark::unknown) return content.stated_mark;
  std::call_once(content.marks_surveyed, [&] { content.survey_marks(); });
  const MarkEvidence own =
      column < count(content.column_marks) ? content.column_marks[column] : MarkEvidence();
  if (own.any()) return own.mark();
  if (content.table_marks.any()) return content.table_marks.mark();
  const bool is_point = doubtful.find('.') != std::string_view::npos;
  if (is_point && content.separator == ',') return DecimalMark::point;
  if (!is_point && content.separator == ';') return DecimalMark::comma;
  return is_point && !own.hundreds ? DecimalMark::point : DecimalMark::unknown;
}

std::string Row::where() const { return fmt::format("{}:{}", table_->name(), line_); }

void Row::fail(int column, std::string_view rule) const {
  const bool is_named =
      column >= 0 && column < table_->columns() && !table_->header()[column].empty();
  const std::string title = is_named ? in_quotes(table_->header()[column]) : std::string();
  const std::string subject =
      is_named ? title.substr(1, title.size() - 2) : fmt::format("column {}", column + 1);
  const std::string value = text(column).empty() ? "empty" : in_quotes(text(column));
  throw InputError(fmt::format("{}: {} is {}: {}", where(), subject, value, rule));
}

double Row::number_or_missing(int column) const {
  const double value =
      table_->content_->only_points ? short_decimal_or_nan(text(column)) : kMissing;
  return std::isnan(value) ? any_number_or_missing(column) : value;
}

[[gnu::noinline]] double Row::any_number_or_missing(int column) const {
  const std::string_view cell = text(column);
  if (cell.empty()) return kMissing;
  if (table_->content_->only_points) {
    if (const auto value = parse_plain_number(cell)) return *value;
  }
  const bool is_doubtful = has_doubtful_mark(cell);
  const DecimalMark mark = is_doubtful ? table_->decimal_mark(column, cell) : DecimalMark::unknown;
  if (const auto value = parse_number(cell, mark)) return *value;
  if (is_missing_value(cell)) return kMissing;
  fail(column, is_doubtful
                   ? "the file does not show whether that is a decimal or a thousands "
                     "mark; save it without thousands marks and with decimal points, or give a "
                     "series the option decimal = \"point\" or \"comma\""
                   : "it must be a finite number");
}

double Row::number(int column) const {
  const double value = number_or_missing(column);
  if (std::isnan(value)) fail(column, "a number is needed");
  return value;
}

}  // namespace sunflock::internal
