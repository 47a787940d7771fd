// The one table reader. It finds the separator, the header below any title rows and the decimal
// mark, and leaves out empty rows. Rows are split only when they are read, and cells are views of
// the file's text, so a table costs little more memory than its file.
//
//     const Table table(files.text(path), {.header_words = {"from", "to"}});
//     const int resistance = table.column("r_ohm");
//     for (const Row& row : table) total += row.number(resistance);
#pragma once

#include <cmath>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/number.hpp"
#include "io/text/records.hpp"
#include "io/text/source.hpp"

namespace sunflock::internal {

class Table;

struct TableOptions {
  std::vector<std::string_view> header_words;  // Likely column names, which help find the header.
  DecimalMark decimal = DecimalMark::unknown;  // Found from the content if unknown.
  bool is_series =
      false;  // It may then lack a header, or have units below it and totals at its end.
  std::optional<int> header_line;  // Of a series, as stated; 0 for none.

  // Tells a format that has no one header, of which every record is kept.
  bool (*has_own_layout)(const Table&) = nullptr;
};

// One row's cells, unquoted and trimmed. They last until the next row is read into it. A column
// that is negative or past the row's end is empty. Every failure is an InputError.
class Row {
 public:
  int size() const { return static_cast<int>(cells_.values.size()); }
  int line() const { return line_; }
  std::string where() const;  // "lines.csv:12"

  std::string_view text(int column) const {
    return column >= 0 && column < size() ? cells_.values[column] : std::string_view();
  }
  double number(int column) const;
  double number_or_missing(int column) const;  // kMissing for is_missing_value.

  // For a cell that has a default, which a value that was lost, such as #N/A, must not take.
  std::optional<double> optional_number(int column) const {
    const double value = number_or_missing(column);
    if (!std::isnan(value)) return value;
    if (is_lost_value(text(column))) fail(column, "it must be a number, or empty for the default");
    return std::nullopt;
  }

  // Throws `lines.csv:12: r_ohm is "-3": <rule>`.
  [[noreturn]] void fail(int column, std::string_view rule) const;

 private:
  friend class Table;

  double any_number_or_missing(int column) const;

  const Table* table_ = nullptr;
  int line_ = 0;
  Cells cells_;
};

// Safe to read from several threads, each with its own Row.
class Table {
 public:
  static constexpr int kAbsent = -1;

  explicit Table(Text text, const TableOptions& options = {});
  Table(Table&&) noexcept;
  Table& operator=(Table&&) noexcept;
  ~Table();

  const std::string& name() const;
  std::string dialect() const;  // "UTF-16LE, semicolons"

  // Columns are matched by name_key. One that is asked for must not occur twice.
  const std::vector<std::string_view>& header() const;
  int columns() const { return static_cast<int>(header().size()); }
  int find_column(std::string_view name) const;                          // Or kAbsent.
  int find_column(std::initializer_list<std::string_view> names) const;  // The first that is there.
  int column(std::string_view name) const;                               // Throws if absent.
  std::string header_place() const;                                      // "lines.csv:1"

  // A caller that takes warnings gets one for columns of notes, and for what else was left out.
  void reject_unknown_columns(std::span<const std::string_view> known,
                              std::vector<std::string>* warnings = nullptr) const;

  // The rows below the header. One with more values than the header has columns is an error.
  int rows() const;
  void read(int index, Row& row) const;
  void read_start(int index, int cells, Row& row) const;  // Cheap on a very wide table.

  // These two change the table, and must come before any number is read from it.
  void keep_rows(const std::function<bool(const Row&)>& is_wanted);
  using AddRow = std::function<void(std::span<const std::string_view> cells)>;
  void remake_rows(std::vector<std::string> header,
                   const std::function<void(const Row&, const AddRow&)>& remake);

  // Every row that is not empty, titles and header included, for formats without one header.
  int records() const;
  int header_record() const;
  void read_record(int index, Row& row) const;

  class Iterator {
   public:
    explicit Iterator(const Table& table) : table_(&table) {}
    const Row& operator*() {
      table_->read(index_, row_);
      return row_;
    }
    void operator++() { ++index_; }
    bool operator!=(int end) const { return index_ != end; }

   private:
    const Table* table_;
    int index_ = 0;
    Row row_;
  };
  Iterator begin() const { return Iterator(*this); }
  int end() const { return rows(); }

 private:
  friend class Row;
  struct Content;

  DecimalMark decimal_mark(int column, std::string_view doubtful) const;

  std::unique_ptr<Content> content_;
};

}  // namespace sunflock::internal
