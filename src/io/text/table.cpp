#include "io/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "io/text/table_head.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostFooterRows = 40;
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

bool holds_only_words(const Table& table, int column) {
  bool has_words = false;
  Row row;
  for (int index = 0; index < table.rows(); ++index) {
    table.read_start(index, column + 1, row);
    const std::string_view cell = row.text(column);
    if (is_missing_value(cell)) continue;
    if (is_digit(cell.front()) || parse_number(cell, DecimalMark::point)) return false;
    has_words = true;
  }
  return has_words;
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
  RecordSource record_source() const {
    return {count(records),
            [this](int record, Cells& cells) { split(record, kCellsToJudge, cells); }};
  }
  TableHead find_head(const TableOptions& options) const;
  void read_header(int record);
  void make_up_header(int date_column);
  void join_lower_headers(const TableHead& head);
  void drop_comments();
  void drop_later_headers(int date_column);
  std::size_t without_remarks(std::size_t end, int date_column) const;
  void set_header(std::vector<std::string> titles) {
    made_titles = std::move(titles);
    header.values.assign(made_titles.begin(), made_titles.end());
  }
  void survey_marks();
};

TableHead Table::Content::find_head(const TableOptions& options) const {
  if (!options.is_series) {
    const int record = find_header_by_words(record_source(), options.header_words);
    return {record, record + 1};
  }
  if (!options.header_line) return find_series_head(record_source(), options.header_words);
  if (*options.header_line == 0) {
    const TableHead found = find_series_head(record_source(), {});
    Cells cells;
    split(found.header, kCellsToJudge, cells);
    const int first = holds_numbers(cells) ? found.header : found.first_row;
    return {std::min(first, count(records) - 1), std::min(first, count(records) - 1),
            found.date_column};
  }
  const auto found = std::ranges::find(records, *options.header_line, &Record::line);
  if (found != records.end())
    return head_at(record_source(), static_cast<int>(found - records.begin()));
  throw InputError(fmt::format("{}:{}: header_row names this line, but there is nothing on it",
                               text.name, *options.header_line));
}

void Table::Content::read_header(int record) {
  header_record = record;
  split(record, limits::kTableColumns + 1, header);
  if (count(header.values) > limits::kTableColumns) {
    throw InputError(fmt::format("{}:{}: the table has more than the limit of {} columns",
                                 text.name, records[record].line, limits::kTableColumns));
  }
  while (header.values.size() > 1 && header.values.back().empty()) header.values.pop_back();
}

// The first row's record then stands for the header too.
void Table::Content::make_up_header(int date_column) {
  std::vector<std::string> titles;
  for (int column = 0; column < count(header.values); ++column) {
    const bool is_only_value = header.values.size() == 2 && date_column >= 0;
    titles.push_back(column == date_column ? "time"
                     : is_only_value       ? "value"
                                           : fmt::format("column {}", column + 1));
  }
  set_header(std::move(titles));
  const Record row = records[header_record];
  records.insert(records.begin() + header_record, row);
}

void Table::Content::join_lower_headers(const TableHead& head) {
  std::vector<std::string> titles(header.values.begin(), header.values.end());
  Cells units;
  for (int record = head.header + 1; record < head.first_row; ++record) {
    split(record, titles.size(), units);
    if (!is_row_of_units(units, head.date_column)) continue;
    for (int column = 0; column < count(units.values); ++column) {
      const std::string_view unit = units.values[column];
      if (unit.empty()) continue;
      const bool is_bracketed = unit.starts_with('[') || unit.starts_with('(');
      titles[column] += is_bracketed ? fmt::format(" {}", unit) : fmt::format(" ({})", unit);
    }
  }
  set_header(std::move(titles));
  records.erase(records.begin() + head.header + 1, records.begin() + head.first_row);
}

void Table::Content::drop_comments() {
  if (text.utf8.find('#') == std::string::npos) return;
  Cells cells;
  const auto is_comment = [&](const Record& record) {
    if (!view(record).starts_with("# ")) return false;
    split_cells(view(record), separator, kCellsToJudge, cells);
    return std::all_of(cells.values.begin() + 1, cells.values.end(),
                       [](std::string_view cell) { return cell.empty(); });
  };
  records.erase(std::remove_if(records.begin() + header_record + 1, records.end(), is_comment),
                records.end());
}

// The end of the records before `end`, less the totals and legends that they close with.
std::size_t Table::Content::without_remarks(std::size_t end, int date_column) const {
  Cells cells;
  for (int rows = 0; date_column >= 0 && rows < kMostFooterRows; ++rows, --end) {
    if (end <= static_cast<std::size_t>(header_record) + 2) break;
    split(static_cast<int>(end) - 1, kCellsToJudge, cells);
    if (!is_remark_row(cells, date_column)) break;
  }
  return end;
}

// Where files were joined, the header comes again, with the titles above it.
void Table::Content::drop_later_headers(int date_column) {
  const std::string_view header_text = trimmed(view(records[header_record]));
  std::size_t kept = header_record + 1;
  for (std::size_t next = kept; next < records.size(); ++next) {
    const Record record = records[next];
    if (!is_digit(text.utf8[record.begin]) && trimmed(view(record)) == header_text) {
      kept = without_remarks(kept, date_column);
    } else {
      records[kept++] = record;
    }
  }
  records.resize(without_remarks(kept, date_column));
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
  content.read_header(0);
  if (options.has_own_layout != nullptr && options.has_own_layout(*this)) {
    content.drop_comments();
    return;
  }
  // A mark for the end of the file, such as "*".
  if (options.is_series && content.records.size() > 2 &&
      name_key(content.view(content.records.back())).empty())
    content.records.pop_back();
  const TableHead head = content.find_head(options);
  if (head.header > 0) content.read_header(head.header);
  if (head.first_row > head.header + 1) content.join_lower_headers(head);
  content.drop_comments();
  if (head.first_row > head.header) content.drop_later_headers(head.date_column);
  if (head.first_row > head.header) return;
  content.records.resize(content.without_remarks(content.records.size(), head.date_column));
  content.make_up_header(head.date_column);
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
  if (content_->text.separator != 0) return content_->text.encoding;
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

void Table::reject_unknown_columns(std::span<const std::string_view> known,
                                   std::vector<std::string>* warnings) const {
  std::vector<std::string> notes;
  for (int column = 0; column < columns(); ++column) {
    const std::string_view title = header()[column];
    const std::string key = name_key(title);
    const auto matches = [&](std::string_view word) { return name_key(word) == key; };
    if (title.empty() || std::any_of(known.begin(), known.end(), matches)) continue;
    const auto is_near = [&](std::string_view word) { return is_near_word(title, word); };
    const bool is_note = warnings != nullptr && notes.size() < kCellsToJudge &&
                         (names_remarks(title) || (std::ranges::none_of(known, is_near) &&
                                                   holds_only_words(*this, column)));
    if (!is_note) {
      throw InputError(fmt::format("{}: unknown column {}; did you mean {}?", header_place(),
                                   in_quotes(title), nearest_word(title, known)));
    }
    notes.push_back(in_quotes(title));
  }
  if (warnings == nullptr) return;
  if (!content_->text.warning.empty()) warnings->push_back(content_->text.warning);
  if (!notes.empty())
    warnings->push_back(
        fmt::format("{}: left out as notes: {}", header_place(), short_list(notes)));
}

void Table::keep_rows(const std::function<bool(const Row&)>& is_wanted) {
  std::size_t kept = header_record() + 1;
  Row row;
  for (int index = 0; index < rows(); ++index) {
    read(index, row);
    if (is_wanted(row)) content_->records[kept++] = content_->records[header_record() + 1 + index];
  }
  content_->records.resize(kept);
}

void Table::remake_rows(std::vector<std::string> header,
                        const std::function<void(const Row&, const AddRow&)>& remake) {
  Content& content = *content_;
  const auto first_row = content.records.begin() + header_record() + 1;
  std::vector<Record> made(content.records.begin(), first_row);
  std::string text = content.text.utf8.substr(0, made.back().begin + made.back().size);
  const std::int64_t most_bytes =
      std::min(limits::kFileBytes,
               limits::kUnpackedBaseBytes + limits::kUnpackedRatio * std::ssize(content.text.utf8));
  for (const Row& row : *this) {
    remake(row, [&](std::span<const std::string_view> cells) {
      const std::size_t begin = text.size();
      for (const std::string_view cell : cells) {
        append_cell(cell, content.separator, text);
        text += content.separator;
      }
      if (std::ssize(text) > most_bytes)
        throw InputError(fmt::format("{}: the table is too large to be turned into rows", name()));
      made.push_back({static_cast<std::uint32_t>(begin),
                      static_cast<std::uint32_t>(text.size() - begin), row.line()});
    });
  }
  content.set_header(std::move(header));
  content.text.utf8 = std::move(text);
  content.records = std::move(made);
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
