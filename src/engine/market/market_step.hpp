// The market's part of a round. It holds one point of the polytope of worst-case prices, as a mix
// of a few of its vertices, and moves it by a proximal step: Wolfe's nearest-point algorithm, which
// keeps its vertices from round to round. The point is always in the polytope, so it always gives a
// true lower bound on the market cost.
#pragma once

#include <span>

#include "engine/market/worst_prices.hpp"
#include "engine/numerics/small_qp.hpp"

namespace sunflock::internal {

class MarketStep {
 public:
  // The history covers the past slots and then the open ones. Every other series here covers the
  // open slots alone.
  MarketStep(const Market& market, double slot_hours, std::span<const double> past_port_kw = {});

  // The market cost of this port power. The first call also sets the prices to its worst ones.
  double cost(std::span<const double> port_kw);

  // With the port answering prices p by  port_kw - slope * (p - prices()),  moves the prices to
  // those that are worst for that answer. Slopes are in kW for a unit of price, and not negative.
  void step(std::span<const double> port_kw, std::span<const double> slope);

  std::span<const double> prices() const { return open(prices_); }

  // cost(port) >= past_cost() + slot_hours * prices() . port, for every port.
  double past_cost() const;

 private:
  std::span<const double> open(std::span<const double> whole) const {
    return whole.subspan(past_slots_);
  }
  std::span<const double> worst_vertex(std::span<const double> open_port_kw);
  bool add_vertex(std::span<const double> vertex);
  void enter_in_qp(int vertex);
  void drop_unused_vertices();
  void mix_vertices();

  WorstPrices worst_;
  double slot_hours_;
  int past_slots_;
  Series port_kw_;  // Past and open.
  Series prices_;
  Series centre_;       // The prices before the step.
  Series centre_port_;  // The port's answer to them.
  Series answer_kw_;
  Series root_slope_;

  int vertex_count_ = 0;
  Matrix vertices_;
  Matrix scaled_;  // sqrt(slope) * (vertex - centre), on the open slots.
  Matrix gram_;
  double gram_shift_ = 0;
  std::vector<double> gains_;
  std::vector<double> shares_;
  SmallQp qp_;
};

}  // namespace sunflock::internal
