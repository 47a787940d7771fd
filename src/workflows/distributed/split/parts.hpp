// The writers of the two kinds of case. Each writes its data files into the folder, and returns its
// case file's sections but for [nats].
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/case/histories.hpp"
#include "io/case/setting.hpp"
#include "io/output/csv_writer.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

// The case as it was written, and as it was read.
struct WholeCase {
  Setting root;
  Case problem;
  std::optional<LiveCase> live;  // As a dispatch reads it, if that would differ.
  UnixSeconds history_until = 0;
  double solar_margin = 0;
};

struct HostPart {
  std::string name;
  std::vector<const Home*> homes;  // Those of one site stand together.
};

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
    for (const NamedSeries& column : columns) {
      const double value = (*column.values)[slot];
      value == kNoLimit ? row.cell("inf") : row.number(value, kAllDigits);
    }
    row.end_row();
  }
  file.close();
}

struct NamedTrack {
  std::string title;
  const Track* track = nullptr;
};

// The same for readings that end by `until`, with a row for each of their shortest intervals.
void write_tracks(const std::filesystem::path& path, const Zone& zone, UnixSeconds until,
                  std::span<const NamedTrack> columns);

std::string write_coordinator_part(const std::filesystem::path& folder, const WholeCase& whole,
                                   std::span<const HostPart> hosts);

std::string write_agent_part(const std::filesystem::path& folder, const WholeCase& whole,
                             const HostPart& host, bool reactive_mean);

}  // namespace sunflock::internal
