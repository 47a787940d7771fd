// A primal and dual point of one slot's cone program. In the letters of branch_flow.hpp, with y and
// w the prices of active and reactive power, u that of (14) and c that of (15), it is optimal when
//
//     y = y[parent] - 2 r u + 2 c P / v,   and w likewise with x and Q
//     c = r y[parent] + x w[parent] - (r^2 + x^2) u + the rating's price
//     u = g y + b w + the sum over children of t u - c (P^2 + Q^2) / v^2 + the voltage limits'
//     prices,
//
// and each slack or its price is zero. So a line wastes power only where c = 0.
#pragma once

#include <vector>

#include "engine/solver/cone/branch_flow.hpp"

namespace sunflock::internal {

// An inequality. One that a line does not have is all zero.
struct Slack {
  double room = 0;
  double price = 0;
};

struct LinePrices {
  double y = 0;
  double w = 0;
  double u = 0;
  Slack waste;  // Its price is c.
  Slack low_v;
  Slack high_v;
  Slack rating;
};

struct ConePoint {
  explicit ConePoint(int lines) : flows(lines), prices(lines) {}

  std::vector<LineFlow> flows;
  std::vector<LinePrices> prices;
  double port_price = 0;
  bool is_solved = false;  // Only then is it a good start for the next solve.
};

}  // namespace sunflock::internal
