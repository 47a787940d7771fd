// One slot's true cost at a price, with nothing relaxed and no penalty.
#pragma once

#include <array>

#include "engine/home/home_model.hpp"
#include "engine/home/step_cost.hpp"

namespace sunflock::internal {

class SlotCost {
 public:
  static constexpr int kCorners = 8;

  // It reads the tariff and the wear from `cost`.
  SlotCost(const HomeDay& day, const StepCost& cost, int slot, double price)
      : gear_(day.equipment),
        load_kw_(day.load_kw[slot]),
        solar_kw_(day.solar_kw[slot]),
        min_grid_kw_(day.min_grid_kw[slot]),
        max_grid_kw_(day.max_grid_kw[slot]),
        max_gain_kw_(day.max_gain_kw(slot)),
        min_gain_kw_(lesser(day.min_gain_kw(slot), max_gain_kw_)),
        buy_(cost.import_price[slot] + price),
        sell_(cost.export_price[slot] + price),
        wear_per_kwh_(cost.wear_per_kwh) {}

  double min_gain_kw() const { return min_gain_kw_; }
  double max_gain_kw() const { return max_gain_kw_; }

  // The grid power that goes with a gain, with all solar used and with none.
  double least_grid_kw(double gain) const {
    return allowed(gear_.grid_kw(load_kw_, solar_kw_, gain));
  }
  double most_grid_kw(double gain) const { return allowed(gear_.grid_kw(load_kw_, 0, gain)); }
  double allowed(double grid_kw) const { return within(grid_kw, min_grid_kw_, max_grid_kw_); }

  // The gain that goes with a grid power, in the same two ways.
  double most_gain_kw(double grid) const { return gear_.gain_kw(load_kw_, solar_kw_, grid); }
  double least_gain_kw(double grid) const { return gear_.gain_kw(load_kw_, 0, grid); }

  double of(double gain, double grid_kw) const {
    return grid_kw * (grid_kw > 0 ? buy_ : sell_) + wear_per_kwh_ * gear_.discharge_kw(gain);
  }

  // Whether both importing and exporting cost money. Otherwise an end of the range is best.
  bool prefers_zero() const { return sell_ < 0 && buy_ > 0; }

  double best_grid_kw(double gain) const {
    const double least = least_grid_kw(gain);
    const double most = most_grid_kw(gain);
    if (prefers_zero()) return within(0, least, most);
    return of(gain, least) <= of(gain, most) ? least : most;
  }

  // Between these gains, the cost of each of those grid powers is linear. They are in no order, and
  // each is brought within `low` and `high`.
  std::array<double, kCorners> corners(double low, double high) const {
    std::array<double, kCorners> gains{low,
                                       high,
                                       0,
                                       solar_kw_ * gear_.charging.value,
                                       most_gain_kw(0),
                                       least_gain_kw(0),
                                       most_gain_kw(min_grid_kw_),
                                       least_gain_kw(max_grid_kw_)};
    for (double& gain : gains) gain = within(gain, low, high);
    return gains;
  }

 private:
  Equipment gear_;
  double load_kw_;
  double solar_kw_;
  double min_grid_kw_;
  double max_grid_kw_;
  double max_gain_kw_;
  double min_gain_kw_;
  double buy_;
  double sell_;
  double wear_per_kwh_;
};

}  // namespace sunflock::internal
