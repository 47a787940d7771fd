#include "workflows/dispatch/readings.hpp"

#include <algorithm>

namespace sunflock::internal {
namespace {

// An interval that is still running has not been read.
UnixSeconds read_until(const Track& track, UnixSeconds time) {
  const std::size_t index = track.index_at(time);
  if (index == track.intervals().size()) return track.end();
  return std::min(time, track.intervals()[index].start);
}

}  // namespace

void fill_with_gaps(const Track& track, std::span<const UnixSeconds> starts, int seconds,
                    std::span<double> values) {
  for (std::size_t slot = 0; slot < starts.size(); ++slot) {
    slot += track.fill(starts.subspan(slot), seconds, values.subspan(slot));
    if (slot < starts.size()) values[slot] = kMissing;
  }
}

Readings::Readings(std::span<const SharedTrack> tracks, const Stretch& stretch, int days,
                   double factor)
    : tracks_(tracks), stretch_(stretch), factor_(factor), taken_(tracks.size()) {
  const UnixSeconds midnight = stretch.moments_of(0).first;
  UnixSeconds earliest = midnight;
  for (const SharedTrack& track : tracks) {
    if (track && !track->empty()) earliest = std::min(earliest, track->start());
  }
  days = std::min<std::int64_t>(days, (midnight - earliest + kDaySeconds - 1) / kDaySeconds);
  first_slot_ = -days * stretch.clock().slots_per_day;
  const int end_slot = std::min(stretch.last_clock_slot(), stretch.clock().slots_per_day);
  for (int slot = first_slot_; slot < end_slot; ++slot) {
    const Zone::Moments moments = stretch.moments_of(slot);
    if (moments.skipped) skipped_.push_back(count(starts_));
    starts_.push_back(moments.skipped && !starts_.empty() ? starts_.back() : moments.first);
  }
  values_ = Matrix(count(tracks), count(starts_), kMissing);
}

void Readings::catch_up(int row, UnixSeconds until) {
  if (!tracks_[row] || tracks_[row]->empty()) return;
  const Track& track = *tracks_[row];
  const UnixSeconds known = read_until(track, until);
  const int seconds = stretch_.slot_seconds();
  const std::span<const UnixSeconds> starts = std::span(starts_).subspan(taken_[row]);
  const std::span<double> values = values_.row(row).subspan(taken_[row]);
  const int whole =
      static_cast<int>(std::ranges::upper_bound(starts, known - seconds) - starts.begin());
  fill_with_gaps(track, starts.first(whole), seconds, values);
  int filled = whole;
  if (whole < count(starts) && starts[whole] < known) {
    fill_with_gaps(track, starts.subspan(whole, 1), known - starts[whole], values.subspan(whole));
    ++filled;
  }
  for (double& value : values.first(factor_ == 1 ? 0 : filled)) value *= factor_;
  for (const int slot : skipped_) values_(row, slot) = kMissing;
  taken_[row] += whole;
}

PastValues Readings::before(int row, int slot) const {
  const int size = std::min(stretch_.clock_slot(slot) - first_slot_, values_.columns());
  return {values_.row(row).first(size), first_slot_};
}

}  // namespace sunflock::internal
