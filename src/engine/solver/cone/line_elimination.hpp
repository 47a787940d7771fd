// The linear algebra of a Newton step, one line at a time. All that hangs on a node answers the
// node's (dy, dw, dv) with (P, Q, u), the gradient of a quadratic that is concave in the prices and
// convex in the voltage. Eliminating the line above gives an answer of the same form to its parent,
// so a step costs a fixed amount for each line, and nothing fills in.
#pragma once

#include <array>

#include "engine/solver/cone/cone_point.hpp"

namespace sunflock::internal {

struct Answer {
  enum Index { kActive, kReactive, kVoltage, kConstant };

  // Three rows of a symmetric matrix, each with its constant.
  std::array<std::array<double, 4>, 3> rows{};
};

// A barrier's linearisation: the value of one of its pair after the step is
// constant + slope * (the change of the other).
struct Barrier {
  double constant = 0;
  double slope = 0;
};

// The values at a line's parent, or their changes.
struct Upstream {
  double y = 0;
  double w = 0;
  double v = 0;
};

struct LineStep {
  LineFlow flow;
  double y = 0;
  double w = 0;
  double u = 0;
  double c = 0;
};

class LineElimination {
 public:
  // Adds the line's answer to `above`. `waste` is a function of dc, and `rating` of dl.
  void eliminate(const ConeLine& line, const LineFlow& flow, const LinePrices& prices,
                 const Upstream& parent, Barrier waste, Barrier rating, Answer& above);

  LineStep substitute(const ConeLine& line, const Upstream& parent_step) const;

  Answer below;  // The caller gathers this first.

 private:
  // The line's own four unknowns come in pairs, each a price beside the quantity that it fixes.
  enum Index { kU, kV, kC, kL, kParentY, kParentW, kParentV, kOne };
  using Row = std::array<double, kOne + 1>;
  using System = std::array<Row, kOne>;

  void add_curvature(int power);
  System spread_answer(const ConeLine& line) const;
  template <int First>
  void pivot_on_pair(System& system);

  std::array<Row, kParentY> solved_{};
  std::array<double, 2> per_v_{};   // P / v and Q / v.
  std::array<double, 2> misfit_{};  // Of the equations for y and w.
  double curvature_ = 0;            // 2 c / v
};

}  // namespace sunflock::internal
