#include "engine/home/cost_to_go.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {
namespace {

// Some homes' functions double their corners with each slot. They are held less accurately.
constexpr int kMostCorners = 200;

double largest_price(const HomeDay& day, const StepCost& cost) {
  double largest = cost.wear_per_kwh;
  for (int slot = 0; slot < day.slots; ++slot) {
    largest = std::max({largest, std::abs(cost.import_price[slot] + cost.price[slot]),
                        std::abs(cost.export_price[slot] + cost.price[slot])});
  }
  return largest;
}

}  // namespace

double CostToGo::solve(const HomeDay& day, const StepCost& cost, double accuracy,
                       double most_at_end) {
  path_.allow_any(day);
  path_.highest[day.slots - 1] = lesser(day.ceiling, most_at_end);
  path_.narrow(day.slots);
  after_.resize(day.slots);
  const double resolution = day.tolerance_kw();
  const double error = accuracy * largest_price(day, cost) * day.scale_kw + 1e-300;

  // Only the energies that the battery can reach matter.
  double least = day.start;
  double most = day.start;
  for (int slot = 0; slot < day.slots; ++slot) {
    most = path_.highest[slot] = lesser(most + path_.max_gain_kw[slot], path_.highest[slot]);
    least = path_.lowest[slot] =
        lesser(greater(least + path_.min_gain_kw[slot], path_.lowest[slot]), most);
  }
  after_.back() = {{least, 0}};
  if (most > least + resolution) after_.back().push_back({most, 0});

  for (int index = day.slots - 1; index > 0; --index) {
    const SlotCost slot(day, cost, index, cost.price[index]);
    const Polyline& later = after_[index];
    const double low = path_.lowest[index - 1];
    trace_slot(slot, resolution);
    list_events(later, low, path_.highest[index - 1]);
    list_valleys(later);
    next_corner_.assign(slot_.size(), 0);
    envelope_.clear();
    for (int event = 1; event < count(events_); ++event) {
      if (events_[event] - events_[event - 1] <= resolution) continue;
      list_lines(later, events_[event - 1], events_[event]);
      add_envelope(events_[event - 1], events_[event]);
    }
    if (envelope_.empty()) envelope_.push_back({low, best_gain(slot, index, low).cost});
    Polyline& earlier = after_[index - 1];
    simplify(error, earlier);
    for (double more = 4 * error; count(earlier) > kMostCorners; more *= 4) simplify(more, earlier);
  }
  return best_gain(SlotCost(day, cost, 0, cost.price[0]), 0, day.start).cost;
}

double CostToGo::after(int slot, double stored) const { return value_at(after_[slot], stored); }

void CostToGo::write_grid(const HomeDay& day, const StepCost& cost, double* grid_kw) const {
  double stored = day.start;
  for (int index = 0; index < day.slots; ++index) {
    const SlotCost slot(day, cost, index, cost.price[index]);
    const double gain = best_gain(slot, index, stored).at;
    grid_kw[index] = slot.best_grid_kw(gain);
    stored += gain;
  }
}

double CostToGo::value_at(const Polyline& line, double at) {
  const auto next = std::ranges::upper_bound(line, at, {}, &Point::at);
  if (next == line.begin()) return line.front().cost;
  if (next == line.end()) return line.back().cost;
  const Point& last = *(next - 1);
  return last.cost + (at - last.at) / (next->at - last.at) * (next->cost - last.cost);
}

CostToGo::Point CostToGo::best_gain(const SlotCost& slot, int index, double stored) const {
  const double low = within(lowest(index) - stored, slot.min_gain_kw(), slot.max_gain_kw());
  const double high = within(highest(index) - stored, low, slot.max_gain_kw());
  Point best{0, kNoLimit};
  const auto consider = [&](double gain, double later) {
    const double total = slot.of(gain, slot.best_grid_kw(gain)) + later;
    if (total < best.cost) best = {gain, total};
  };
  for (const double gain : slot.corners(low, high)) consider(gain, after(index, stored + gain));
  for (const Point& corner : after_[index]) {
    if (corner.at > stored + low && corner.at < stored + high)
      consider(corner.at - stored, corner.cost);
  }
  return best;
}

// Between two corners the best grid power can change from one end of its range to the other.
void CostToGo::trace_slot(const SlotCost& slot, double resolution) {
  std::array gains = slot.corners(slot.min_gain_kw(), slot.max_gain_kw());
  std::ranges::sort(gains);
  slot_.clear();
  slopes_.clear();
  const auto add = [&](double gain) {
    const Point point{gain, slot.of(gain, slot.best_grid_kw(gain))};
    if (slot_.empty()) return slot_.push_back(point);
    if (gain - slot_.back().at <= resolution) return;
    const double slope = (point.cost - slot_.back().cost) / (gain - slot_.back().at);
    if (!slopes_.empty() && std::abs(slope - slopes_.back()) <= 1e-12 * std::abs(slope)) {
      slot_.back() = point;
      return;
    }
    slot_.push_back(point);
    slopes_.push_back(slope);
  };
  const auto saving = [&](double gain) {
    return slot.of(gain, slot.least_grid_kw(gain)) - slot.of(gain, slot.most_grid_kw(gain));
  };
  add(gains.front());
  for (int index = 1; index < count(gains); ++index) {
    const double before = saving(gains[index - 1]);
    const double now = saving(gains[index]);
    if (!slot.prefers_zero() && before * now < 0) {
      add(gains[index - 1] + before / (before - now) * (gains[index] - gains[index - 1]));
    }
    add(gains[index]);
  }
}

// The energies, in order, from which a corner of the slot leads to a corner of `later`.
void CostToGo::list_events(const Polyline& later, double low, double high) {
  events_ = {low, high};
  for (const Point& gain : slot_) {
    merged_.clear();
    auto event = events_.begin();
    for (const Point& corner : later) {
      const double at = corner.at - gain.at;
      if (at <= low || at >= high) continue;
      while (*event < at) merged_.push_back(*event++);
      merged_.push_back(at);
    }
    merged_.insert(merged_.end(), event, events_.end());
    std::swap(events_, merged_);
  }
}

void CostToGo::list_valleys(const Polyline& later) {
  valleys_.resize(std::max(valleys_.size(), slopes_.size()));
  for (int piece = 0; piece < count(slopes_); ++piece) {
    const auto height = [&](int corner) {
      if (corner < 0 || corner == count(later)) return kNoLimit;
      return later[corner].cost + slopes_[piece] * later[corner].at;
    };
    valleys_[piece].clear();
    for (int corner = 0; corner < count(later); ++corner) {
      if (height(corner) > lesser(height(corner - 1), height(corner + 1))) continue;
      valleys_[piece].push_back({later[corner].at, height(corner)});
    }
  }
}

void CostToGo::list_lines(const Polyline& later, double from, double to) {
  const double middle = (from + to) / 2;
  lines_.clear();
  for (int corner = 0; corner < count(slot_); ++corner) {
    const Point& gain = slot_[corner];
    int& next = next_corner_[corner];
    while (next < count(later) && later[next].at < middle + gain.at) ++next;
    if (next == 0 || next == count(later)) continue;
    const Point& left = later[next - 1];
    const double slope = (later[next].cost - left.cost) / (later[next].at - left.at);
    const double first = gain.cost + left.cost + slope * (from + gain.at - left.at);
    lines_.push_back({first, first + slope * (to - from)});
  }
  for (int piece = 0; piece < count(slopes_); ++piece) {
    double lowest = kNoLimit;
    for (const Point& valley : valleys_[piece]) {
      const double gain = valley.at - middle;
      if (gain > slot_[piece + 1].at) break;
      if (gain >= slot_[piece].at) lowest = lesser(lowest, valley.cost);
    }
    if (lowest == kNoLimit) continue;
    const double first = lowest + slot_[piece].cost - slopes_[piece] * (from + slot_[piece].at);
    lines_.push_back({first, first - slopes_[piece] * (to - from)});
  }
}

// Follows the lowest line, changing to whichever first crosses it from above.
void CostToGo::add_envelope(double from, double to) {
  if (lines_.empty()) return;
  const auto add = [&](const Line& line, double share) {
    const Point point{from + share * (to - from), line.first + share * (line.last - line.first)};
    if (envelope_.empty() || point.at > envelope_.back().at) return envelope_.push_back(point);
    envelope_.back().cost = lesser(envelope_.back().cost, point.cost);
  };
  Line lowest = std::ranges::min(lines_, {}, &Line::first);
  add(lowest, 0);
  while (true) {
    const Line* crossing = nullptr;
    double soonest = 1;
    for (const Line& line : lines_) {
      if (line.last >= lowest.last) continue;
      const double above = greater(line.first - lowest.first, 0);
      const double share = above / (above + lowest.last - line.last);
      if (share <= soonest) soonest = share, crossing = &line;
    }
    add(lowest, soonest);
    if (crossing == nullptr) return;
    lowest = *crossing;
  }
}

// Runs each straight piece as far as it stays within `error` of every corner that it passes.
void CostToGo::simplify(double error, Polyline& result) const {
  result = {envelope_.front()};
  double overshoot = 0;
  for (int start = 0; start + 1 < count(envelope_);) {
    const Point& anchor = envelope_[start];
    double least_slope = -kNoLimit;
    double most_slope = kNoLimit;
    double slope = 0;
    int end = start;
    while (end + 1 < count(envelope_)) {
      const Point& next = envelope_[end + 1];
      const double per_run = 1 / (next.at - anchor.at);
      const double through = (next.cost - anchor.cost) * per_run;
      if (through < least_slope || through > most_slope) break;
      least_slope = greater(least_slope, through - error * per_run);
      most_slope = lesser(most_slope, through + error * per_run);
      slope = through;
      ++end;
    }
    for (int passed = start + 1; passed < end; ++passed) {
      const Point& point = envelope_[passed];
      overshoot = greater(overshoot, anchor.cost + slope * (point.at - anchor.at) - point.cost);
    }
    result.push_back(envelope_[start = end]);
  }
  for (Point& point : result) point.cost -= overshoot;
}

}  // namespace sunflock::internal
