#include "io/series/day_samples.hpp"

#include <algorithm>

namespace sunflock::internal {

SlotClock::SlotClock(const Horizon& horizon, Zone zone)
    : zone_(std::move(zone)), seconds_(60 * horizon.slot_minutes) {
  for (int slot = 0; slot < horizon.slots; ++slot) {
    starts_.push_back(horizon.slot_start(slot));
    locals_.push_back(zone_.to_local(starts_.back()));
  }
}

std::vector<UnixSeconds> SlotClock::starts_on(int day) const {
  const LocalSeconds shift = midnight_of(day - day_of(locals_.front()));
  std::vector<UnixSeconds> starts(starts_.size());
  for (int slot = 0; slot < slots(); ++slot) {
    starts[slot] = zone_.is_fixed() ? starts_[slot] + shift : zone_.to_unix(locals_[slot] + shift);
  }
  return starts;
}

DaySamples SlotClock::last_days(const Track& track, UnixSeconds known_until, int wanted) const {
  DaySamples samples;
  if (track.empty()) return samples;
  const UnixSeconds until = std::min(known_until, track.end());
  const int first_day = day_of(zone_.to_local(track.start()));
  std::vector<double> newest_first;
  newest_first.reserve(starts_.size() *
                       std::clamp(day_of(zone_.to_local(until)) - first_day + 1, 0, wanted));
  Series values(starts_.size());
  for (int day = day_of(zone_.to_local(until)); day >= first_day && count(samples.days) < wanted;
       --day) {
    const std::vector<UnixSeconds> starts = starts_on(day);
    const auto [earliest, latest] = std::minmax_element(starts.begin(), starts.end());
    if (*latest + seconds_ > until || *earliest < track.start()) continue;
    if (track.fill(starts, seconds_, values) < starts.size()) {
      samples.left_out.push_back(day);
      continue;
    }
    samples.days.push_back(day);
    newest_first.insert(newest_first.end(), values.rbegin(), values.rend());
  }
  std::reverse(samples.days.begin(), samples.days.end());
  samples.values = Matrix(count(samples.days), slots());
  std::reverse_copy(newest_first.begin(), newest_first.end(), samples.values.values().begin());
  return samples;
}

std::vector<UnixSeconds> SlotClock::starts_repeating(const Track& track) const {
  const LocalSeconds first = zone_.to_local(track.start());
  const LocalSeconds period = midnight_of(std::max(day_of(zone_.to_local(track.end()) - first), 1));
  std::vector<UnixSeconds> starts;
  starts.reserve(locals_.size());
  for (const LocalSeconds time : locals_) {
    starts.push_back(zone_.to_unix(time - floor_divide(time - first, period) * period));
  }
  return starts;
}

}  // namespace sunflock::internal
