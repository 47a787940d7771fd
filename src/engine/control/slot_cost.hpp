// A slot's cost is piecewise linear in the battery's gain. These are its corners, at any price.
#pragma once

#include <algorithm>
#include <array>

#include "engine/control/home_outlook.hpp"

namespace sunflock::internal {

inline constexpr int kMostCorners = 6;

struct CostCorner {
  double gain_kw;
  double min_grid_kw;  // With all the sun that may be used,
  double max_grid_kw;  // and with none.
  double own_cost;     // For each hour: wear, and the penalty for importing past the limit.
};

struct CostCorners {
  std::array<CostCorner, kMostCorners> list;  // The gain rises, and some corner's is 0.
  int size = 0;
};

inline CostCorners cost_corners(const HomeOutlook& home, const SlotOutlook& slot, int scenario,
                                double penalty_per_kwh) {
  constexpr double kLeastStepKw = 2e-3;  // Over less, single precision would spoil the slope.
  const Equipment& gear = home.equipment;
  const double load = slot.load_kw[scenario];
  const double sun = slot.sun_kw[scenario];
  const double lowest_kw = greater(-slot.export_limit_kw, load - home.inverter_kw);
  const double highest_kw = lesser(slot.import_limit_kw, load + home.inverter_kw);
  const double first = within(gear.gain_kw(load, 0, lowest_kw), gear.min_gain_kw, 0);
  const double at_import_limit = gear.gain_kw(load, sun, highest_kw);
  const double last = within(at_import_limit, 0, gear.max_gain_kw);

  CostCorners corners;
  const auto add = [&](double gain) {
    const double min_grid_kw = greater(gear.grid_kw(load, sun, gain), lowest_kw);
    corners.list[corners.size++] = {
        gain, min_grid_kw, greater(min_grid_kw, lesser(gear.grid_kw(load, 0, gain), highest_kw)),
        home.wear_per_kwh * gear.discharge_kw(gain) +
            penalty_per_kwh * greater(min_grid_kw - slot.import_limit_kw, 0)};
  };
  const std::array kinks = {gear.gain_kw(load, sun, lowest_kw), gear.gain_kw(load, sun, 0),
                            at_import_limit};
  const auto add_up_to = [&](double end) {
    for (const double gain : kinks) {
      if (gain > corners.list[corners.size - 1].gain_kw + kLeastStepKw && gain < end - kLeastStepKw)
        add(gain);
    }
    add(end);
  };
  add(first < -kLeastStepKw ? first : 0);
  if (first < -kLeastStepKw) add_up_to(0);
  if (last > kLeastStepKw) add_up_to(last);
  return corners;
}

}  // namespace sunflock::internal
