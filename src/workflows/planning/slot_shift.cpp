#include "workflows/planning/slot_shift.hpp"

namespace sunflock::internal {
namespace {

int source_slot(const Horizon& from, UnixSeconds time, const Zone& zone) {
  const UnixSeconds end = from.slot_start(from.slots);
  const auto is_inside = [&](UnixSeconds each) { return each >= from.start && each < end; };
  const auto slot_of = [&](UnixSeconds each) {
    return static_cast<int>((each - from.start) / (60 * from.slot_minutes));
  };
  if (is_inside(time)) return slot_of(time);

  const bool is_later = time >= end;
  const int nearest_day = day_of(zone.to_local(is_later ? end - 1 : from.start));
  for (const int day : {nearest_day, nearest_day + (is_later ? -1 : 1)}) {
    const UnixSeconds same = zone.to_unix(midnight_of(day) + second_of_day(zone.to_local(time)));
    if (is_inside(same)) return slot_of(same);
  }
  return is_later ? from.slots - 1 : 0;
}

}  // namespace

SlotShift::SlotShift(const Horizon& from, const Horizon& to, const Zone& zone)
    : sources_(to.slots) {
  for (int slot = 0; slot < to.slots; ++slot) {
    sources_[slot] = source_slot(from, to.slot_start(slot), zone);
  }
}

Series SlotShift::operator()(const Series& values) const {
  Series shifted(values.empty() ? 0 : sources_.size());
  copy(values, shifted);
  return shifted;
}

Matrix SlotShift::operator()(const Matrix& values) const {
  if (values.empty()) return values;
  Matrix shifted(values.rows(), count(sources_));
  for (int row = 0; row < values.rows(); ++row) copy(values.row(row), shifted.row(row));
  return shifted;
}

void SlotShift::copy(std::span<const double> from, std::span<double> to) const {
  for (int slot = 0; slot < count(to); ++slot) to[slot] = from[sources_[slot]];
}

}  // namespace sunflock::internal
