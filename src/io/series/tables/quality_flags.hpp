// Columns that mark a table's values as good, estimated or bad.
#pragma once

#include <string>
#include <vector>

#include "io/series/series_source.hpp"

namespace sunflock::internal {

bool names_quality(std::string_view title);

class QualityFlags {
 public:
  QualityFlags() = default;

  // Looks among `others` for the flags of each column of `values`.
  QualityFlags(const Table& table, const std::vector<int>& values, const std::vector<int>& others,
               const SeriesSource& source);

  // Whether the row marks as bad the value of this index in `values`.
  bool rejects(const Row& row, int index) const { return !flags_.empty() && is_bad(row, index); }

  // Warns of bad values, of estimates, and of marks that are not understood.
  void report(Understanding& understanding) const;

 private:
  struct Flag {
    int column = 0;
    int value = -1;  // The index of the one value that it is about, or -1 for all.
    std::vector<std::string> bad_marks;
  };

  void survey(const Table& table, const SeriesSource& source, Flag& flag);
  bool is_bad(const Row& row, int index) const;

  std::vector<Flag> flags_;
  std::vector<std::string> warnings_;
};

}  // namespace sunflock::internal
