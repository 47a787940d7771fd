#include "engine/home/full_pass.hpp"

#include <cmath>
#include <limits>

namespace sunflock::internal {
namespace {

constexpr int kPointsPerSlot = 2 * kPieces;

double interpolate(double at, double from, double to, double from_value, double to_value) {
  return within(from_value + (at - from) / (to - from) * (to_value - from_value), from_value,
                greater(from_value, to_value));
}

}  // namespace

FullPass::FullPass(int slots)
    : slot_points_(static_cast<std::size_t>(slots) * kPointsPerSlot),
      slot_lines_(slots),
      sum_points_(2 * (slot_points_.size() + 1)),
      empty_below_(slots),
      full_above_(slots),
      worth_(slots),
      path_(slots) {}

const SlotRow& FullPass::solve(const HomeDay& day, const SlotCurves& curves) {
  Point start{0, day.start};
  Polyline stored(&start, 1);
  for (int slot = 0; slot < day.slots; ++slot) {
    Point* const spare = &sum_points_[slot % 2 * (sum_points_.size() / 2)];
    slot_lines_[slot] = trace_slot(curves, slot);
    stored = clamp(add(stored, slot_lines_[slot], spare), slot, day.floor[slot], day.ceiling);
  }
  read_back(day);
  path_.trace(day);
  return path_.gain_kw;
}

FullPass::Polyline FullPass::trace_slot(const SlotCurves& curves, int slot) {
  Point* const first = &slot_points_[static_cast<std::size_t>(slot) * kPointsPerSlot];
  Point* end = first;
  Point last{-kNoLimit, curves.min_gain_kw[slot]};
  for (int index = 0; index < kPieces; ++index) {
    const PieceRows& piece = curves.pieces[index];
    if (piece.length[slot] <= 0) continue;
    if (piece.from[slot] > last.worth) {
      last.worth = piece.from[slot];
      *end++ = last;
    }
    last = {greater(last.worth, piece.to[slot]), last.energy + piece.length[slot]};
    *end++ = last;
  }
  if (end == first) *end++ = {0, last.energy};
  return {first, end};
}

// The energy at a worth between those of points next - 1 and next. Beyond its ends a line is flat.
double FullPass::energy_before(Polyline line, int next, double worth) {
  if (next == 0) return line.front().energy;
  const Point& low = line[next - 1];
  if (next == count(line) || worth <= low.worth || line[next].energy == low.energy) {
    return low.energy;
  }
  return interpolate(worth, low.worth, line[next].worth, low.energy, line[next].energy);
}

FullPass::Polyline FullPass::add(Polyline left, Polyline right, Point* sum) {
  int next_left = 0;
  int next_right = 0;
  Point* end = sum;
  while (next_left < count(left) || next_right < count(right)) {
    const bool left_first =
        next_right == count(right) ||
        (next_left < count(left) && left[next_left].worth <= right[next_right].worth);
    Point point = left_first ? left[next_left++] : right[next_right++];
    point.energy += left_first ? energy_before(right, next_right, point.worth)
                               : energy_before(left, next_left, point.worth);
    *end++ = point;
  }
  return {sum, end};
}

FullPass::Polyline FullPass::clamp(Polyline line, int slot, double floor, double ceiling) {
  const auto crossing = [](const Point& low, const Point& high, double energy) {
    return Point{interpolate(energy, low.energy, high.energy, low.worth, high.worth), energy};
  };
  int first = 0;
  int last = count(line) - 1;
  empty_below_[slot] = -kNoLimit;
  full_above_[slot] = kNoLimit;
  // A line can lie wholly beyond a limit only by rounding.
  if (line[first].energy < floor) {
    while (first < last && line[first + 1].energy < floor) ++first;
    line[first] = first < last ? crossing(line[first], line[first + 1], floor)
                               : Point{line[first].worth, floor};
    empty_below_[slot] = line[first].worth;
  }
  if (line[last].energy > ceiling) {
    while (last > first && line[last - 1].energy > ceiling) --last;
    line[last] = last > first ? crossing(line[last - 1], line[last], ceiling)
                              : Point{line[last].worth, ceiling};
    full_above_[slot] = line[last].worth;
  }
  return line.subspan(first, last - first + 1);
}

// Each slot may take any gain that is best at its worth, give or take the worth's rounding.
void FullPass::read_back(const HomeDay& day) {
  double later = 0;
  for (int slot = day.slots - 1; slot >= 0; --slot) {
    const double worth = within(later, empty_below_[slot], full_above_[slot]);
    const double blur = 16 * std::numeric_limits<double>::epsilon() * std::abs(worth);
    const Polyline line = slot_lines_[slot];
    int next = 0;
    while (next < count(line) && line[next].worth < worth - blur) ++next;
    path_.min_gain_kw[slot] = energy_before(line, next, worth - blur);
    while (next < count(line) && line[next].worth <= worth + blur) ++next;
    path_.max_gain_kw[slot] = energy_before(line, next, worth + blur);
    path_.lowest[slot] = worth < later ? day.ceiling : day.floor[slot];
    path_.highest[slot] = worth > later ? day.floor[slot] : day.ceiling;
    worth_[slot] = later = worth;
  }
}

}  // namespace sunflock::internal
