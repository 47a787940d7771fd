#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/output/csv_writer.hpp"
#include "model/horizon.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

struct NamedSeries {
  std::string title;
  const Series* values = nullptr;
};

// A row for each slot, with every digit, so that it reads back as it was.
inline void write_series(const std::filesystem::path& path, const Horizon& horizon,
                         const std::vector<NamedSeries>& columns) {
  std::vector<std::string> titles{"time"};
  for (const NamedSeries& column : columns) titles.push_back(column.title);
  CsvWriter file(path, titles);
  for (int slot = 0; slot < horizon.slots; ++slot) {
    CsvRows& row = file.row().cell(horizon.stamps[slot]);
    for (const NamedSeries& column : columns) row.number((*column.values)[slot], kAllDigits);
    row.end_row();
  }
  file.close();
}

}  // namespace sunflock::internal
