#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/output/csv_rows.hpp"
#include "io/output/output_file.hpp"

namespace sunflock::internal {

//     CsvWriter file(folder / "days.csv", {"day", "cost"});
//     for (const Day& day : days) file.row().text(day.date).number(day.cost).end_row();
//     file.close();
class CsvWriter {
 public:
  CsvWriter(const std::filesystem::path& path, const std::vector<std::string>& columns);

  // Where the next row goes.
  CsvRows& row();

  // Appends the rows that format(item, rows) makes for each item in [0, items), in order. They are
  // made on all threads, and only a few chunks of the text are in memory at any time.
  void add_in_parallel(int items, int rows_per_item,
                       const std::function<void(int item, CsvRows& rows)>& format);

  void close();

 private:
  void flush(CsvRows& rows);

  OutputFile file_;
  CsvRows pending_;
};

}  // namespace sunflock::internal
