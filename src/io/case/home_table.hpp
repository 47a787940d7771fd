// The table of homes: one row for each, with its place, tariff and equipment.
#pragma once

#include <string>
#include <vector>

#include "io/case/context.hpp"
#include "io/text/table.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

struct HomeRows {
  std::vector<Home> homes;          // Without their series.
  std::vector<std::string> meters;  // Each home's name in the series' files; empty to use the ids.

  const std::string& series_name(int home) const {
    return meters.empty() || meters[home].empty() ? homes[home].id : meters[home];
  }
};

// "a", "L2", "abc" and the like. An empty cell is abc.
std::optional<Phases> parse_phases(std::string_view text);

Table open_home_table(const FileSystem& files, const std::filesystem::path& path);

HomeRows read_home_rows(const Table& table, const std::vector<Tariff>& tariffs, const Grid* grid,
                        Notes& notes);

}  // namespace sunflock::internal
