// What a case says about the files of a series, and what was understood from them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/text/clock.hpp"
#include "io/text/table.hpp"

namespace sunflock::internal {

enum class StampSide : std::uint8_t { start, end };

// What is stated here replaces what a file's format or header implies.
struct SeriesSource {
  std::string key;                           // "market.history", for messages.
  std::vector<std::filesystem::path> paths;  // Files or folders.
  std::optional<Zone> zone;
  std::optional<StampSide> stamps;
  DateOrder date_order = DateOrder::unknown;
  DecimalMark decimal = DecimalMark::unknown;
  std::string unit;
  std::string column;  // Of the values; in a solar history, of the forecast.
  std::string actual_column;
  std::string region;

  Zone default_zone;           // For stamps that nothing else places: the horizon's.
  int default_seconds = 1800;  // The length of a lone row: one slot.

  // How to state an option: `market.history = { file = "...", unit = "per_mwh" }`.
  std::string advice(std::string_view option, std::string_view value) const;

  // Equal for sources that read alike.
  std::string fingerprint() const;
};

// Each list holds the distinct findings of all the files.
struct Understanding {
  std::vector<std::string> files;
  std::vector<std::string> formats;
  std::vector<std::string> units;
  std::vector<std::string> clocks;
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  std::size_t rows = 0;

  Understanding() = default;
  Understanding(const Table& table, std::string_view format);

  void add(const Understanding& other);
  std::string file_names() const;  // "a.csv", or "a.csv and 57 more files".
};

// The source's files, with each folder replaced by the tables in it.
std::vector<std::filesystem::path> list_series_files(const FileSystem& files,
                                                     const SeriesSource& source,
                                                     Understanding& understanding);

// A table whose header is found by the usual names of times and values.
Table open_series_table(const FileSystem& files, const std::filesystem::path& path,
                        const SeriesSource& source);

// The rows above the header, joined.
std::string title_text(const Table& table);

// The column with this name, or the only one with words that start so. Table::kAbsent otherwise.
int find_named_column(const Table& table, const std::vector<int>& columns, std::string_view name);

std::string column_names(const Table& table, const std::vector<int>& columns);

}  // namespace sunflock::internal
