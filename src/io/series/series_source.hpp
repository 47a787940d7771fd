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

// The rows in which a column holds one of these values.
struct RowChoice {
  std::string column;
  std::vector<std::string> values;
};

// What is stated here replaces what a file's format or header implies. A column is given by its
// name or its number. docs/formats.md explains each option.
struct SeriesSource {
  std::string key;                           // "market.history", for messages.
  std::vector<std::filesystem::path> paths;  // Files or folders.
  std::optional<Zone> zone;
  std::optional<StampSide> stamps;
  DateOrder date_order = DateOrder::unknown;
  DecimalMark decimal = DecimalMark::unknown;
  std::string unit;
  std::string column;                     // Of the values; in a solar history, of the forecast.
  std::vector<std::string> more_columns;  // To be added to it.
  std::string actual_column;
  std::string region;
  std::optional<int> header_row;
  std::vector<std::string> time_columns;
  std::string time_format;
  std::string date;
  std::optional<std::vector<std::string>> interval_columns;  // The first and the last, or none.
  std::vector<RowChoice> where;
  std::string home_column;
  std::string home;
  std::optional<bool> cumulative;
  bool hold = false;
  std::optional<double> factor;
  std::optional<int> sequence;

  Zone default_zone;               // For stamps that nothing else places: the horizon's.
  int default_seconds = 1800;      // The length of a lone row: one slot.
  bool region_is_markets = false;  // It is market.region, which also serves other files.
  bool is_scaled_later = false;    // By a factor that may stand for a unit.
  bool is_trial = false;           // Of advice, in which a doubt is asked about too.

  // For advice: the paths as the case writes them, and its options that others read, as TOML.
  std::vector<std::string> written_paths;
  std::vector<std::pair<std::string, std::string>> other_options;

  template <class Option, class Value>
  SeriesSource with(Option SeriesSource::*option, Value value) const {
    SeriesSource changed = *this;
    changed.*option = std::move(value);
    return changed;
  }

  // The line that states this source: `market.history = { file = "a.csv", unit = "per_mwh" }`.
  std::string line() const;
  std::string advice(std::string_view option, std::string_view value) const;  // With one more.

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
  std::optional<UnixSeconds> lone_stamp;  // Of a file whose one time does not show its step.

  Understanding() = default;
  Understanding(const Table& table, std::string_view format);
  Understanding(const std::string& file, std::string_view format);

  void add(const Understanding& other);
  std::string file_names() const;  // "a.csv", or "a.csv and 57 more files".
};

}  // namespace sunflock::internal
