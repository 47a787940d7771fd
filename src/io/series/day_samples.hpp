// Stretches of a history that match the horizon by clock time.
#pragma once

#include <vector>

#include "io/series/track.hpp"
#include "model/horizon.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

struct DaySamples {
  Matrix values;              // A row for each day, oldest first.
  std::vector<int> days;      // On which each row starts.
  std::vector<int> left_out;  // Days inside the history that lack a value, newest first.
};

// The horizon's slots on the clock of its zone.
class SlotClock {
 public:
  SlotClock(const Horizon& horizon, Zone zone);

  const Zone& zone() const { return zone_; }
  int slots() const { return count(starts_); }
  int slot_seconds() const { return seconds_; }
  const std::vector<UnixSeconds>& starts() const { return starts_; }
  UnixSeconds end() const { return starts_.back() + seconds_; }
  LocalSeconds local(int slot) const { return locals_[slot]; }

  // When the clock shows each slot's time on the days that start on `day`. A time that it shows
  // twice is taken the first time, and one that it skips an hour later.
  std::vector<UnixSeconds> starts_on(int day) const;

  // The last `wanted` whole samples that end by `known_until`, or as many as there are.
  DaySamples last_days(const Track& track, UnixSeconds known_until, int wanted) const;

  // Where each slot falls if the track's days repeat for ever.
  std::vector<UnixSeconds> starts_repeating(const Track& track) const;

 private:
  Zone zone_;
  int seconds_;
  std::vector<UnixSeconds> starts_;
  std::vector<LocalSeconds> locals_;
};

}  // namespace sunflock::internal
