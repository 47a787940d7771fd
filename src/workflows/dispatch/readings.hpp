// What has been read so far, slot by slot. This is the one place where a history is cut off at the
// present: a forecast is given nothing else.
#pragma once

#include <span>
#include <vector>

#include "io/case/histories.hpp"
#include "workflows/dispatch/stretch.hpp"

namespace sunflock::internal {

class Readings {
 public:
  // A row for each track, which may be null, from so many days before the stretch's midnight. The
  // tracks and the stretch must outlive this.
  Readings(std::span<const SharedTrack> tracks, const Stretch& stretch, int days,
           double factor = 1);

  // Takes in the intervals that have ended by `until`. A slot that they cover in part has the mean
  // of that part. Rows may be brought up on different threads.
  void catch_up(int row, UnixSeconds until);

  // What is known before a slot of the stretch.
  PastValues before(int row, int slot) const;

  int rows() const { return values_.rows(); }
  std::span<const UnixSeconds> starts() const { return starts_; }  // Of each PastValues' values.

 private:
  std::span<const SharedTrack> tracks_;
  const Stretch& stretch_;
  double factor_;
  int first_slot_ = 0;
  std::vector<UnixSeconds> starts_;
  std::vector<int> skipped_;  // Times that the clock never showed.
  std::vector<int> taken_;    // For each row, the slots that will not change any more.
  Matrix values_;
};

// The mean of a track over each slot, and NaN where it does not know the whole of one.
void fill_with_gaps(const Track& track, std::span<const UnixSeconds> starts, int seconds,
                    std::span<double> values);

}  // namespace sunflock::internal
