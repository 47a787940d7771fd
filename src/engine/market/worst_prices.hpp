// The market cost is the largest price . energy over a polytope of prices: the means of the
// distributions within the radius, with each outcome in the tail counted a1 = 1 + weight / tail
// times. This finds the best point of that polytope, which solves the paper's (32)-(35).
//
// Charge the adversary a toll l (the paper's lambda_0) for each unit that it moves a price. It then
// moves a slot's price to the cap or the floor wherever a |energy| > l, with a = a1 on tail days
// and 1 on others, and it takes as tail the days that gain most. Its profit plus l * radius is
// convex and piecewise linear in l, and least where a mix of the two neighbouring answers moves
// prices by exactly the radius.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "model/risk.hpp"

namespace sunflock::internal {

class WorstPrices {
 public:
  explicit WorstPrices(const Market& market);
  WorstPrices(const WorstPrices&) = delete;
  WorstPrices& operator=(const WorstPrices&) = delete;

  // The worst prices for this port power, or for any multiple of it. Valid until the next call.
  std::span<const double> against(std::span<const double> port_kw);

 private:
  // The adversary's answer to one toll.
  struct Attack {
    Series prices;
    double cost = 0;
    double distance = 0;  // How far it moved the history.
  };

  void list_thresholds(std::span<const double> port_kw);
  double threshold(int index);  // The largest first.
  bool bracket_toll(std::span<const double> port_kw);
  void narrow_toll(std::span<const double> port_kw);
  void try_toll(std::span<const double> port_kw, double toll);
  void choose_tail(std::span<const double> port_kw, double toll);
  void find_day_gains(std::span<const double> port_kw, double toll);
  void rank_days(int last);
  bool file_trial();

  const Market& market_;
  double tail_factor_;  // a1
  Matrix by_slot_;      // The history, transposed.
  std::vector<const double*> slot_rows_;
  Series mean_;
  Series tail_mean_;  // The tail days' share of mean_.
  std::vector<double> day_costs_;
  std::vector<double> day_gains_;
  std::vector<std::pair<double, int>> ranking_;
  std::vector<double> tail_shares_;  // Of the history, for each rank in the tail.
  std::vector<const double*> tail_rows_;
  std::vector<double> thresholds_;  // The tolls at which a slot's price starts to move.
  int sorted_thresholds_ = 0;
  int moved_last_time_ = 0;
  Attack trial_, within_, beyond_;  // The last two lie on either side of the radius.
};

}  // namespace sunflock::internal
