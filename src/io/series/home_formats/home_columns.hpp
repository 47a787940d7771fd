// Which columns of a plain table hold homes' series, for whom, and in what unit.
#pragma once

#include <string>
#include <vector>

#include "io/series/home_formats/home_file.hpp"

namespace sunflock::internal {

inline constexpr std::size_t kWidestLongTable = 24;

struct HomeColumns {
  int home = Table::kAbsent;       // The column that names each row's home, in a long table.
  std::vector<int> values;         // One for each home in a wide table. Otherwise they are summed.
  std::vector<std::string> names;  // Of a wide table's homes.
  std::vector<int> words;          // Columns of remarks, which are left out.
  std::vector<int> others;         // All that hold neither times nor values.
  std::vector<PowerUnit> units;    // For each of `values`, or one for all.
  std::string unit_text;
  Measure measure = Measure::power;
  std::vector<std::string> warnings;

  bool takes_inf = false;  // For no limit.

  double value(const Row& row, int index) const {
    return takes_inf && row.text(values[index]) == "inf" ? kNoLimit
                                                         : row.number_or_missing(values[index]);
  }
  bool is_wide() const { return !names.empty(); }
  const PowerUnit& unit(int index) const { return units[units.size() == 1 ? 0 : index]; }
};

// `columns` are those that hold no time. Units are set only where each of a wide table's has one.
HomeColumns find_home_columns(const Table& table, std::vector<int> columns,
                              const SeriesSource& source, Quantity quantity);

// How much the name of a column or a register sounds like the quantity. Above 0 it does at all.
int rank_as(std::string_view name, Quantity quantity);

// 1 if a name speaks of what a home draws, -1 if of what it sends or makes, and otherwise 0.
int direction_in(std::string_view name);

// Whether the columns are Ausgrid's categories: GC, GG and perhaps CL.
bool has_ausgrid_categories(const Table& table);

}  // namespace sunflock::internal
