// Which columns of a plain table hold homes' series, for whom, and in what unit.
#pragma once

#include <string>
#include <vector>

#include "io/series/home_formats.hpp"

namespace sunflock::internal {

struct HomeColumns {
  int home = Table::kAbsent;       // The column that names each row's home, in a long table.
  std::vector<int> values;         // One for each home in a wide table. Otherwise they are summed.
  std::vector<std::string> names;  // Of a wide table's homes.
  std::vector<int> words;          // Columns of remarks, which are left out.
  std::vector<PowerUnit> units;    // For each of `values`, or one for all.
  std::string unit_text;

  bool is_wide() const { return !names.empty(); }
  const PowerUnit& unit(int index) const { return units[units.size() == 1 ? 0 : index]; }
};

// `columns` are those that hold no time.
HomeColumns find_home_columns(const Table& table, std::vector<int> columns,
                              const SeriesSource& source, Quantity quantity);

// Whether the columns are Ausgrid's categories: GC, GG and perhaps CL.
bool has_ausgrid_categories(const Table& table);

}  // namespace sunflock::internal
