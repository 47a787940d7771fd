// The convex step without a guess, by a dynamic program over the worth w of stored energy.
//
// g_t(w), the gain that slot t takes, is a rising polyline with flat and vertical parts. So is
//
//     E_t(w) = clamp(E_{t-1}(w) + g_t(w), floor, ceiling),
//
// which runs forward. Backward from w = 0 after the last slot, w changes only where the clamp acts,
// and there the battery is empty or full. The polylines are kept as points, not as sums of slopes,
// so that penalties and prices of very different sizes lose no precision.
#pragma once

#include <span>
#include <vector>

#include "engine/home/energy_path.hpp"
#include "engine/home/slot_curves.hpp"

namespace sunflock::internal {

class FullPass {
 public:
  explicit FullPass(int slots);

  // Needs all the pieces of `curves`. Returns each slot's gain.
  const SlotRow& solve(const HomeDay& day, const SlotCurves& curves);

  // What stored energy was worth in each slot of the last solution.
  const SlotRow& worth() const { return worth_; }

 private:
  struct Point {
    double worth;
    double energy;
  };
  using Polyline = std::span<Point>;

  static double energy_before(Polyline line, int next, double worth);
  static Polyline add(Polyline left, Polyline right, Point* sum);

  Polyline trace_slot(const SlotCurves& curves, int slot);
  Polyline clamp(Polyline line, int slot, double floor, double ceiling);
  void read_back(const HomeDay& day);

  std::vector<Point> slot_points_;
  std::vector<Polyline> slot_lines_;
  std::vector<Point> sum_points_;  // Two polylines, used in turn.
  SlotRow empty_below_;            // The battery ends the slot empty if w is below this.
  SlotRow full_above_;
  SlotRow worth_;
  EnergyPath path_;
};

}  // namespace sunflock::internal
