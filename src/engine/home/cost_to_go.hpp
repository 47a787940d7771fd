// A home's least cost at given prices with its binaries, by an exact dynamic program.
//
// A slot's cost c is piecewise linear in its gain g, though not convex. So is the least cost of the
// slots after it, as a function of the stored energy E:
//
//     V_{t-1}(E) = min over g of  c_t(g) + V_t(E + g).
//
// That minimum has g at a corner of c, or E + g at a corner of V_t. Between the energies at which
// two corners meet, each such choice is a line in E, and V_{t-1} is their lower envelope. Corners
// that matter little are dropped, and the function is then lowered by the error, so the result is
// never above the true least cost.
#pragma once

#include <span>
#include <vector>

#include "engine/home/energy_path.hpp"
#include "engine/home/slot_cost.hpp"

namespace sunflock::internal {

class CostToGo {
 public:
  explicit CostToGo(int slots) : path_(slots) {}

  // Returns the least of bill + wear + price . x, less at most `accuracy` times the size of a
  // slot's cost for each slot. It reads no penalty from `cost`.
  double solve(const HomeDay& day, const StepCost& cost, double accuracy,
               double most_at_end = kNoLimit);

  // These describe the last solution. Each energy is at the slot's end.
  double after(int slot, double stored) const;
  double lowest(int slot) const { return path_.lowest[slot]; }
  double highest(int slot) const { return path_.highest[slot]; }
  void write_grid(const HomeDay& day, const StepCost& cost, double* grid_kw) const;

 private:
  struct Point {
    double at;
    double cost;
  };
  struct Line {  // Over one interval of energy.
    double first;
    double last;
  };
  using Polyline = std::vector<Point>;

  static double value_at(const Polyline& line, double at);
  Point best_gain(const SlotCost& slot, int index, double stored) const;
  void trace_slot(const SlotCost& slot, double resolution);
  void list_events(const Polyline& later, double low, double high);
  void list_valleys(const Polyline& later);
  void list_lines(const Polyline& later, double from, double to);
  void add_envelope(double from, double to);
  void simplify(double error, Polyline& result) const;

  EnergyPath path_;
  std::vector<Polyline> after_;  // For each slot.

  // Scratch space for one slot.
  Polyline slot_;
  std::vector<double> slopes_;
  std::vector<Polyline> valleys_;  // For each piece of slot_: the local minima of V + slope * E.
  std::vector<int> next_corner_;   // Of V, for each corner of slot_.
  std::vector<double> events_;
  std::vector<double> merged_;
  std::vector<Line> lines_;
  Polyline envelope_;
};

}  // namespace sunflock::internal
