#include "io/series/forecast_runs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sunflock::internal {
namespace {

struct TimeGap {
  UnixSeconds from = 0;
  UnixSeconds until = 0;
};

using RunPieces = std::vector<std::pair<Interval, double>>;

// Takes what the track knows of a gap, and adds what is then left of it.
void fill_gap(const Track& track, TimeGap gap, RunPieces& pieces, std::vector<TimeGap>& left) {
  const std::span<const Interval> intervals = track.intervals();
  for (std::size_t index = track.index_at(gap.from);
       index < intervals.size() && intervals[index].start < gap.until; ++index) {
    if (std::isnan(track.values()[index])) continue;
    const UnixSeconds start = std::max(intervals[index].start, gap.from);
    if (start > gap.from) left.push_back({gap.from, start});
    gap.from = std::min(intervals[index].end(), gap.until);
    pieces.push_back({{start, static_cast<int>(gap.from - start)}, track.values()[index]});
  }
  if (gap.from < gap.until) left.push_back(gap);
}

Track track_of(RunPieces pieces) {
  std::ranges::sort(pieces, {}, [](const auto& piece) { return piece.first.start; });
  std::vector<Interval> intervals(pieces.size());
  std::vector<double> values(pieces.size());
  for (std::size_t index = 0; index < pieces.size(); ++index)
    std::tie(intervals[index], values[index]) = pieces[index];
  return {std::move(intervals), std::move(values)};
}

}  // namespace

ForecastRuns::ForecastRuns(std::vector<ForecastRun> runs) : runs_(std::move(runs)) {
  std::erase_if(runs_, [](const ForecastRun& run) { return run.values.empty(); });
  std::ranges::stable_sort(runs_, {}, [](const ForecastRun& run) {
    return std::pair(run.made, -run.values.intervals().front().seconds);
  });
  for (const ForecastRun& run : runs_)
    reach_.push_back(std::max(run.values.end(), reach_.empty() ? kAlwaysKnown : reach_.back()));
}

Track ForecastRuns::latest(UnixSeconds made_by, UnixSeconds from, UnixSeconds until) const {
  RunPieces pieces;
  std::vector<TimeGap> gaps{{from, until}};
  std::vector<TimeGap> left;
  const auto made =
      std::ranges::upper_bound(runs_, made_by, {}, &ForecastRun::made) - runs_.begin();
  for (auto run = made - 1; run >= 0 && !gaps.empty() && gaps.front().from < reach_[run]; --run) {
    left.clear();
    for (const TimeGap gap : gaps) fill_gap(runs_[run].values, gap, pieces, left);
    gaps.swap(left);
  }
  return track_of(std::move(pieces));
}

bool ForecastRuns::do_overlap() const {
  RunPieces pieces;
  std::vector<TimeGap> ignored;
  for (const ForecastRun& run : runs_)
    fill_gap(run.values, {run.values.start(), run.values.end()}, pieces, ignored);
  return !is_in_order(track_of(std::move(pieces)).intervals());
}

void ForecastRuns::scale(double factor) {
  for (ForecastRun& run : runs_) run.values.scale(factor);
}

}  // namespace sunflock::internal
