// A forecast that is made again and again, and what it said at any time.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "io/series/track.hpp"

namespace sunflock::internal {

// When a forecast without run times counts as made.
inline constexpr UnixSeconds kAlwaysKnown = std::numeric_limits<UnixSeconds>::min();
inline constexpr UnixSeconds kEndOfTime = std::numeric_limits<UnixSeconds>::max();

struct ForecastRun {
  UnixSeconds made = kAlwaysKnown;
  Track values;  // Merged.
};

class ForecastRuns {
 public:
  ForecastRuns() = default;

  // Of two runs made at one time, that with the shorter intervals counts as the later.
  explicit ForecastRuns(std::vector<ForecastRun> runs);

  std::span<const ForecastRun> runs() const { return runs_; }  // The earliest first.

  // At each time between the two, the value of the latest run made by `made_by` that has one.
  Track latest(UnixSeconds made_by, UnixSeconds from, UnixSeconds until) const;

  bool do_overlap() const;  // Whether two runs speak of one time.
  void scale(double factor);

 private:
  std::vector<ForecastRun> runs_;
  std::vector<UnixSeconds> reach_;  // The latest end of each run and those before it.
};

}  // namespace sunflock::internal
