#include "workflows/simulate/foresight.hpp"

#include <algorithm>
#include <array>
#include <span>

namespace sunflock::internal {
namespace {

constexpr double kTinyKw = 1e-9;

struct CostPoint {
  double gain_kw;
  double per_hour;
};

// A step's cost at the corners of what the battery can do: charge and discharge, each for a share
// of the step. The lower hull of these is the step's cost against its gain in stored energy.
class StepCorners {
 public:
  StepCorners(const Plant& plant, const Conditions& now)
      : plant_(plant),
        battery_(plant.battery()),
        now_(now),
        lowest_kw_(std::min(std::max(-now.export_limit_kw, now.load_kw - plant.inverter_kw()),
                            now.load_kw)),
        highest_kw_(
            std::min(std::max(now.import_limit_kw, plant.grid_kw(now.load_kw, now.sun_kw, 0)),
                     now.load_kw + plant.inverter_kw())) {
    add(0, 0);
    add(battery_.charge_kw, 0);
    add(0, battery_.discharge_kw);
    add_line(1, 1, now.sun_kw);
    for (const double grid_kw : {lowest_kw_, 0.0, highest_kw_}) {
      add_line(1, 1, plant.battery_kw(now.load_kw, now.sun_kw, grid_kw));
      add_line(plant.drawn_per_charged(), plant.efficiency(), grid_kw - now.load_kw);
    }
  }

  std::span<const CostPoint> lower_hull() {
    std::sort(
        points_.begin(), points_.begin() + size_,
        [](const CostPoint& left, const CostPoint& right) { return left.gain_kw < right.gain_kw; });
    int kept = 0;
    for (const CostPoint point : std::span(points_).first(size_)) {
      if (kept > 0 && point.gain_kw - points_[kept - 1].gain_kw < kTinyKw) {
        if (point.per_hour >= points_[kept - 1].per_hour) continue;
        --kept;
      }
      while (kept > 1 && !bends_up(points_[kept - 2], points_[kept - 1], point)) --kept;
      points_[kept++] = point;
    }
    return std::span(points_).first(kept);
  }

 private:
  static bool bends_up(const CostPoint& left, const CostPoint& middle, const CostPoint& right) {
    return (middle.per_hour - left.per_hour) * (right.gain_kw - middle.gain_kw) <
           (right.per_hour - middle.per_hour) * (middle.gain_kw - left.gain_kw);
  }

  // Where in * charge - out * discharge = kw meets the edges. Doing both only wastes energy, which
  // can pay only at a negative price.
  void add_line(double in, double out, double kw) {
    const double most_in_kw = in * battery_.charge_kw;
    const double most_out_kw = out * battery_.discharge_kw;
    if (!(kw > -most_out_kw && kw < most_in_kw)) return;
    add(std::max(kw, 0.0) / in, std::max(-kw, 0.0) / out);
    if (std::min(now_.buy_per_kwh, now_.sell_per_kwh) >= 0) return;
    const double share = (kw + most_out_kw) / (most_in_kw + most_out_kw);
    add(share * battery_.charge_kw, (1 - share) * battery_.discharge_kw);
  }

  void add(double charge_kw, double discharge_kw) {
    const double least_kw =
        std::max(plant_.grid_kw(now_.load_kw, now_.sun_kw, charge_kw - discharge_kw), lowest_kw_);
    const double most_kw = std::min(
        now_.load_kw + charge_kw * plant_.drawn_per_charged() - discharge_kw * plant_.efficiency(),
        highest_kw_);
    if (most_kw < least_kw - kTinyKw) return;
    const auto bill = [&](double kw) {
      return kw * (kw > 0 ? now_.buy_per_kwh : now_.sell_per_kwh);
    };
    const double least_bill =
        std::min({bill(least_kw), bill(most_kw), bill(std::min(std::max(least_kw, 0.0), most_kw))});
    points_[size_++] = {
        charge_kw * battery_.charge_efficiency - discharge_kw / battery_.discharge_efficiency,
        least_bill + battery_.wear_per_kwh * discharge_kw};
  }

  const Plant& plant_;
  const Battery& battery_;
  const Conditions& now_;
  double lowest_kw_;
  double highest_kw_;
  std::array<CostPoint, 17> points_;
  int size_ = 0;
};

}  // namespace

Foresight Foresight::starting(const Battery& battery) {
  return {battery.start_kwh, std::max(battery.capacity_kwh, battery.start_kwh), battery.start_kwh};
}

void Foresight::step(const Plant& plant, const Conditions& now) {
  StepCorners corners(plant, now);
  const std::span<const CostPoint> hull = corners.lower_hull();
  least_kwh += now.hours * hull.front().gain_kw;
  cost += now.hours * hull.front().per_hour;
  for (std::size_t point = 1; point < hull.size(); ++point) {
    const double width_kw = hull[point].gain_kw - hull[point - 1].gain_kw;
    const double per_kwh = (hull[point].per_hour - hull[point - 1].per_hour) / width_kw;
    const auto place =
        std::ranges::lower_bound(segments, per_kwh - 1e-12, {}, &CostSegment::per_kwh);
    if (place != segments.end() && place->per_kwh <= per_kwh + 1e-12) {
      place->kwh += now.hours * width_kw;
    } else {
      segments.insert(place, {per_kwh, now.hours * width_kw});
    }
  }

  floor_kwh = std::min(floor_kwh, std::max(plant.battery().min_kwh, now.reserve_kwh));
  auto first = segments.begin();
  while (first != segments.end() && least_kwh < floor_kwh) {
    const double kwh = std::min(first->kwh, floor_kwh - least_kwh);
    cost += kwh * first->per_kwh;
    least_kwh += kwh;
    first->kwh -= kwh;
    if (first->kwh > 0) break;
    ++first;
  }
  auto end = first;
  for (double room_kwh = ceiling_kwh - least_kwh; end != segments.end() && room_kwh > 0; ++end) {
    end->kwh = std::min(end->kwh, room_kwh);
    room_kwh -= end->kwh;
  }
  segments.erase(end, segments.end());
  segments.erase(segments.begin(), first);
}

double Foresight::least_cost() const {
  double least = cost;
  for (const CostSegment& segment : segments) least += std::min(segment.per_kwh, 0.0) * segment.kwh;
  return least;
}

}  // namespace sunflock::internal
