#include "io/text/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/text/clock.hpp"
#include "io/text/number.hpp"
#include "io/text/records.hpp"
#include "io/text/words.hpp"
#include "io/text/xml.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSheetRows = 1 << 20;
constexpr int kSheetColumns = 1 << 14;
constexpr int kDaysFrom1900To1904 = 1462;

// A date is a number of days that only its cell's format tells from other numbers.
struct CellStyle {
  bool shows_date = false;
  bool shows_clock = false;
};

CellStyle style_of_code(std::string_view code) {
  std::string letters;
  for (std::size_t at = 0; at < code.size(); ++at) {
    const bool is_note = code[at] == '[' && !lower_case(code.substr(at, 2)).ends_with('h');
    if (code[at] == '"' || is_note) {
      at = std::min(code.find(is_note ? ']' : '"', at + 1), code.size());
    } else if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else {
      letters += code[at];
    }
  }
  letters = lower_case(letters);
  if (contains_any(letters, {"general", "standard"})) return {};
  return {contains_any(letters, {"y", "d"}), contains_any(letters, {"h", "s"})};
}

// ECMA-376 gives these numbers to formats that a file need not define.
CellStyle built_in_style(double id) {
  const auto within = [&](int first, int last) { return id >= first && id <= last; };
  return {within(14, 17) || id == 22 || within(27, 31) || within(50, 58),
          within(18, 22) || within(45, 47)};
}

std::vector<CellStyle> read_styles(const XmlTree& tree) {
  std::map<std::string_view, CellStyle> defined;
  if (const XmlElement* formats = tree.root().find("numFmts")) {
    for (const XmlElement& format : formats->children)
      defined[format.attribute("numFmtId")] = style_of_code(format.attribute("formatCode"));
  }
  std::vector<CellStyle> styles;
  if (const XmlElement* cells = tree.root().find("cellXfs")) {
    for (const XmlElement& cell : cells->children) {
      const std::string_view id = cell.attribute("numFmtId");
      styles.push_back(defined.contains(id) ? defined[id]
                                            : built_in_style(parse_plain_number(id).value_or(0)));
    }
  }
  return styles;
}

// Joins the runs of a text, without the guides to its pronunciation.
class RichText : public XmlVisitor {
 public:
  void open(const XmlTag& tag) override { is_guide_ = is_guide_ || tag.name == "rPh"; }
  void close(std::string_view name, std::string_view text) override {
    if (name == "t" && !is_guide_) runs_ += text;
    if (name == "rPh") is_guide_ = false;
    if (name == "si") strings.push_back(take());
  }

  // On one line, so that a line of the text is a row of the sheet.
  std::string take() {
    std::ranges::replace_if(
        runs_, [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    return std::exchange(runs_, {});
  }

  std::vector<std::string> strings;

 private:
  std::string runs_;
  bool is_guide_ = false;
};

// What the sheets share.
struct Book {
  std::vector<std::string> strings;
  std::vector<CellStyle> styles;
  int epoch_day = kSpreadsheetEpochDay;
  bool has_decimal_commas = false;  // In cells of text.
};

class SheetWriter : public XmlVisitor {
 public:
  SheetWriter(const Book& book, Member& sheet, std::int64_t& bytes_left)
      : book_(book), sheet_(sheet), bytes_left_(bytes_left) {}

  void open(const XmlTag& tag) override {
    inline_text_.open(tag);
    if (tag.name == "row") row_ = index_from(tag.attribute("r"), row_ + 1, kSheetRows + 1);
    if (tag.name == "row") column_ = -1;
    if (tag.name != "c") return;
    column_ = column_of(tag.attribute("r"));
    type_ = tag.attribute("t");
    const int style = index_from(tag.attribute("s"), 0, kSheetRows);
    style_ = style < std::ssize(book_.styles) ? book_.styles[style] : CellStyle();
    value_.clear();
    has_formula_ = false;
  }

  void close(std::string_view name, std::string_view text) override {
    inline_text_.close(name, text);
    if (name == "v") value_ = trimmed(text);
    if (name == "f") has_formula_ = true;
    if (name == "c") write(cell_text());
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", sheet_.name, row_, problem));
  }

  int index_from(std::string_view text, int otherwise, std::int64_t end) const {
    const double index = text.empty() ? otherwise : parse_plain_number(text).value_or(-1);
    if (index < 0 || index >= static_cast<double>(end)) refuse("the workbook is damaged");
    return static_cast<int>(index);
  }

  int column_of(std::string_view address) const {
    int number = 0;
    for (const char letter : address.substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') number = 26 * number + letter - 'A' + 1;
    }
    return index_from({}, number > 0 ? number - 1 : column_ + 1, kSheetColumns);
  }

  std::string cell_text() {
    if (type_ == "inlineStr") return inline_text_.take();
    if (value_.empty()) return has_formula_ && type_ != "str" ? "#UNCALCULATED" : "";
    if (type_ == "s") return book_.strings[index_from(value_, 0, std::ssize(book_.strings))];
    if (type_ == "b") return value_ == "0" ? "false" : "true";
    if (!type_.empty() && type_ != "n") return value_;
    if (style_.shows_date || style_.shows_clock) return time_text();
    // Beside text such as 0,5 the number 1.234 would be read as a thousand.
    return book_.has_decimal_commas && has_doubtful_mark(value_) ? value_ + '0' : value_;
  }

  std::string time_text() const {
    const double days = parse_plain_number(value_).value_or(-1);
    if (days < 0 || days > 100'000) return value_;
    const LocalSeconds time = std::llround(days * kDaySeconds);
    const bool is_clock = days <= 1;
    const int second = is_clock ? static_cast<int>(time) : second_of_day(time);
    std::string clock = fmt::format("{}:{:02}", format_clock(second), second % 60);
    if (is_clock) return clock;
    const std::string date = format_day(day_of(time) - book_.epoch_day);
    return style_.shows_clock || second != 0 ? date + ' ' + clock : date;
  }

  void write(std::string_view cell) {
    if (cell.empty()) return;
    std::string& csv = sheet_.bytes;
    const std::int64_t size_before = std::ssize(csv);
    if (row_ < line_ || (row_ == line_ && column_ <= written_column_ && !csv.empty()))
      refuse("the workbook is damaged: its cells are out of order");
    if (row_ > line_) written_column_ = 0;
    csv.append(row_ - line_, '\n').append(column_ - written_column_, ',');
    append_cell(cell, ',', csv);
    line_ = row_;
    written_column_ = column_;
    bytes_left_ -= std::ssize(csv) - size_before;
    if (bytes_left_ < 0) refuse("the sheet unpacks to more than the limit: save it as CSV");
  }

  const Book& book_;
  Member& sheet_;
  std::int64_t& bytes_left_;
  RichText inline_text_;
  int row_ = 0;  // Of the open cell, from 1.
  int column_ = -1;
  std::string type_;
  std::string value_;
  CellStyle style_;
  bool has_formula_ = false;
  int line_ = 1;  // Of the last cell written.
  int written_column_ = 0;
};

const Member* find_part(const std::string& name, const std::vector<Member>& parts,
                        std::string_view path) {
  const auto found = std::ranges::find(parts, fmt::format("{}/{}", name, path), &Member::name);
  return found == parts.end() ? nullptr : &*found;
}

}  // namespace

bool is_workbook(const std::string& name, const std::vector<Member>& parts) {
  if (find_part(name, parts, "xl/workbook.bin") ||
      (find_part(name, parts, "mimetype") && find_part(name, parts, "content.xml"))) {
    throw InputError(
        fmt::format("{}: this kind of spreadsheet is not read: save it as .xlsx or CSV", name));
  }
  return find_part(name, parts, "xl/workbook.xml") != nullptr;
}

std::vector<Member> read_sheets(const std::string& name, const std::vector<Member>& parts,
                                std::int64_t& bytes_left) {
  // Each read counts, since many sheets could name one large part.
  const auto part = [&](std::string_view path) {
    const Member* found = find_part(name, parts, path);
    if (found != nullptr) bytes_left -= std::ssize(found->bytes) + 1024;
    if (found == nullptr || bytes_left < 0)
      throw InputError(fmt::format("{}: the workbook is damaged or too large at {}", name, path));
    return decode_text(found->name, found->bytes);
  };
  const XmlTree workbook(part("xl/workbook.xml"));
  const XmlTree relations(part("xl/_rels/workbook.xml.rels"));
  Book book;
  std::map<std::string_view, std::string> paths;
  for (const XmlElement& relation : relations.root().children) {
    const std::string target(relation.attribute("Target"));
    const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    paths[relation.attribute("Id")] = path;
    const std::string_view type = relation.attribute("Type");
    if (type.ends_with("/styles")) book.styles = read_styles(XmlTree(part(path)));
    if (!type.ends_with("/sharedStrings")) continue;
    RichText shared;
    visit_xml(part(path), shared);
    book.strings = std::move(shared.strings);
  }
  book.has_decimal_commas = std::ranges::any_of(book.strings, [](const std::string& text) {
    return proven_mark(text) == DecimalMark::comma;
  });
  const XmlElement* properties = workbook.root().find("workbookPr");
  if (properties && is_one_of(properties->attribute("date1904"), {"1", "true"}))
    book.epoch_day -= kDaysFrom1900To1904;

  std::vector<Member> sheets;
  for (const XmlElement* entry : workbook.root().all("sheet")) {
    if (is_one_of(entry->attribute("state"), {"hidden", "veryHidden"})) continue;
    Member sheet{.name = fmt::format("{}/{}", name, entry->attribute("name")), .is_sheet = true};
    SheetWriter writer(book, sheet, bytes_left);
    visit_xml(part(paths[entry->attribute("id")]), writer);
    if (!sheet.bytes.empty()) sheets.push_back(std::move(sheet));
  }
  return sheets;
}

}  // namespace sunflock::internal
