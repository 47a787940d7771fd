#include "engine/solver/cone/line_elimination.hpp"

#include <algorithm>

namespace sunflock::internal {

void LineElimination::eliminate(const ConeLine& line, const LineFlow& flow,
                                const LinePrices& prices, const Upstream& parent, Barrier waste,
                                Barrier rating, Answer& above) {
  const double c = prices.waste.price;
  const double z_squared = line.z_squared();
  per_v_ = {flow.p / flow.v, flow.q / flow.v};
  const double l_per_v = per_v_[0] * per_v_[0] + per_v_[1] * per_v_[1];
  curvature_ = 2 * std::max(c, 0.0) / flow.v;
  misfit_ = {parent.y - 2 * line.r * prices.u + 2 * c * per_v_[0] - prices.y,
             parent.w - 2 * line.x * prices.u + 2 * c * per_v_[1] - prices.w};

  // From here on the answer is (dP, dQ, u).
  for (auto& row : below.rows) row[Answer::kConstant] += row[0] * misfit_[0] + row[1] * misfit_[1];
  below.rows[Answer::kActive][Answer::kConstant] -= flow.p;
  below.rows[Answer::kReactive][Answer::kConstant] -= flow.q;
  add_curvature(Answer::kActive);
  add_curvature(Answer::kReactive);

  // Only the upper triangle is kept.
  System system = spread_answer(line);
  system[kU][kV] -= 1;
  system[kU][kL] -= z_squared;
  system[kU][kParentV] += line.turns;
  system[kU][kOne] +=
      line.turns * parent.v - flow.v - 2 * (line.r * flow.p + line.x * flow.q) - z_squared * flow.l;
  system[kV][kC] -= l_per_v;
  system[kV][kOne] -= prices.u + c * l_per_v;
  system[kC][kC] += waste.slope;
  system[kC][kL] -= 1;
  system[kC][kOne] += l_per_v * flow.v - flow.l + waste.constant;
  system[kL][kL] += rating.slope;
  system[kL][kParentY] += line.metered_r();
  system[kL][kParentW] += line.x;
  system[kL][kOne] +=
      line.metered_r() * parent.y + line.x * parent.w - z_squared * prices.u - c + rating.constant;
  system[kParentY][kOne] += flow.p + line.metered_r() * flow.l;
  system[kParentW][kOne] += flow.q + line.x * flow.l;
  system[kParentV][kOne] += line.turns * prices.u;

  pivot_on_pair<kU>(system);
  pivot_on_pair<kC>(system);
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column) {
      above.rows[row][column] +=
          system[kParentY + std::min(row, column)][kParentY + std::max(row, column)];
    }
  }
}

// The cone's curvature raises a power's price by  curvature * (dP - P / v * dv).
void LineElimination::add_curvature(int power) {
  std::array<double, 4> bend = below.rows[power];
  bend[Answer::kVoltage] -= per_v_[power];
  const double factor = curvature_ / (1 - curvature_ * bend[power]);
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column) {
      below.rows[row][column] += factor * bend[row] * bend[column];
    }
  }
}

// The node's answer in terms of the line's unknowns, by the equations for y and w.
LineElimination::System LineElimination::spread_answer(const ConeLine& line) const {
  const auto spread = [&](double active, double reactive, double voltage, double constant) {
    return Row{-2 * (line.r * active + line.x * reactive),
               voltage,
               2 * (per_v_[0] * active + per_v_[1] * reactive),
               0,
               active,
               reactive,
               0,
               constant};
  };
  const auto spread_row = [&](const std::array<double, 4>& row) {
    return spread(row[0], row[1], row[2], row[3]);
  };
  const Row active = spread_row(below.rows[Answer::kActive]);
  const Row reactive = spread_row(below.rows[Answer::kReactive]);
  const Row voltage = spread_row(below.rows[Answer::kVoltage]);

  System system;
  for (int column = 0; column <= kOne; ++column) {
    const Row entries = spread(active[column], reactive[column], voltage[column], 0);
    for (int row = 0; row < kOne; ++row) system[row][column] = entries[row];
  }
  return system;
}

// A pair's diagonal entries have opposite signs, and the entry between them is near -1. So its
// determinant never cancels, however far the barriers have gone towards zero or infinity.
template <int First>
void LineElimination::pivot_on_pair(System& system) {
  const Row& first = system[First];
  const Row& second = system[First + 1];
  const double between = first[First + 1];
  const double inverse = 1 / (between * between - first[First] * second[First + 1]);
  for (int column = First + 2; column <= kOne; ++column) {
    solved_[First][column] =
        inverse * (second[First + 1] * first[column] - between * second[column]);
    solved_[First + 1][column] =
        inverse * (first[First] * second[column] - between * first[column]);
    for (int row = First + 2; row <= std::min<int>(column, kParentV); ++row) {
      system[row][column] +=
          first[row] * solved_[First][column] + second[row] * solved_[First + 1][column];
    }
  }
}

LineStep LineElimination::substitute(const ConeLine& line, const Upstream& parent_step) const {
  Row step{0, 0, 0, 0, parent_step.y, parent_step.w, parent_step.v, 1};
  for (int unknown = kL; unknown >= kU; --unknown) {
    for (int column = unknown + 1; column <= kOne; ++column) {
      step[unknown] += solved_[unknown][column] * step[column];
    }
  }
  const double y = parent_step.y - 2 * line.r * step[kU] + 2 * per_v_[0] * step[kC];
  const double w = parent_step.w - 2 * line.x * step[kU] + 2 * per_v_[1] * step[kC];
  const auto answer = [&](const std::array<double, 4>& row) {
    return row[0] * y + row[1] * w + row[2] * step[kV] + row[3];
  };
  const double p = answer(below.rows[Answer::kActive]);
  const double q = answer(below.rows[Answer::kReactive]);
  return {{p, q, step[kV], step[kL]},
          y + misfit_[0] + curvature_ * (p - per_v_[0] * step[kV]),
          w + misfit_[1] + curvature_ * (q - per_v_[1] * step[kV]),
          step[kU],
          step[kC]};
}

}  // namespace sunflock::internal
