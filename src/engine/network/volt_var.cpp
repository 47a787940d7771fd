#include "engine/network/volt_var.hpp"

#include <cmath>

#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {

// With gains from 0 to g, a share of 2 / (2 + g) makes the slowest of them converge fastest.
VoltVar::VoltVar(const Grid& grid, const RadialTree& tree)
    : grid_(grid),
      tree_(tree),
      damping_(2 / (2 + tree.controls.inverter_gain)),
      states_(tree.controls.inverters.size()) {}

template <class Visit>
void VoltVar::for_each_terminal(const Attachment& placed, const Visit& visit) const {
  for (int phase = 0; phase < tree_.phases; ++phase) {
    if (tree_.carries(placed.phases, phase)) visit(placed.node * tree_.phases + phase, phase);
  }
}

void VoltVar::add_demand(std::span<Phasors> demand) const {
  for (int index = 0; index < count(states_); ++index) {
    const Attachment& placed = tree_.controls.inverters[index];
    for_each_terminal(placed, [&](int at, int /*phase*/) {
      for (int lane = 0; lane < kLanes; ++lane) {
        demand[at].im[lane] += placed.share * states_[index].drawn_kvar[lane];
      }
    });
  }
}

// The kvar that the curve would have it draw.
Lanes VoltVar::read_curve(const Attachment& placed, std::span<const Phasors> voltage,
                          State& state) const {
  const SmartInverter& inverter = grid_.inverters[placed.index];
  const Curve& curve = grid_.curves[inverter.curves].volt_var;
  Lanes pu{};
  for_each_terminal(placed, [&](int at, int phase) {
    Lanes inverse;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double size = std::sqrt(voltage[at].squared(lane));
      pu[lane] += placed.share * inverter.voltage_scale * size;
      inverse[lane] = 1 / size;
    }
    state.inverse_pu[phase] = inverse;
  });
  Lanes kvar = all_lanes(-inverter.rated_kva * curve.share.front());
  Lanes slopes{};
  for (int next = 1; next < count(curve.share); ++next) {
    if (curve.share[next] == curve.share[next - 1]) continue;
    const double low = curve.voltage_pu[next - 1];
    const double high = curve.voltage_pu[next];
    const double slope =
        -inverter.rated_kva * (curve.share[next] - curve.share[next - 1]) / (high - low);
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) {
      const double above_low = pu[lane] > low ? pu[lane] : low;
      const double within = above_low < high ? above_low : high;
      kvar[lane] += slope * (within - low);
      slopes[lane] = within == pu[lane] ? slope * inverter.voltage_scale : slopes[lane];
    }
  }
  state.slope_kvar = slopes;
  return kvar;
}

void VoltVar::follow(std::span<const Phasors> voltage, std::span<Phasors> demand,
                     std::span<double> change) {
  vectorised([&] {
    Lanes squares{};
    for (int index = 0; index < count(states_); ++index) {
      const Attachment& placed = tree_.controls.inverters[index];
      const double reach = tree_.controls.inverter_reach[index];
      State& state = states_[index];
      Lanes move = read_curve(placed, voltage, state);
      for (int lane = 0; lane < kLanes; ++lane) {
        move[lane] = damping_ * (move[lane] - state.drawn_kvar[lane]);
        state.drawn_kvar[lane] += move[lane];
        squares[lane] += move[lane] * move[lane] * reach * reach;
      }
      for_each_terminal(placed, [&](int at, int /*phase*/) {
        for (int lane = 0; lane < kLanes; ++lane) demand[at].im[lane] += placed.share * move[lane];
      });
    }
    for (int lane = 0; lane < kLanes; ++lane) change[lane] += squares[lane];
  });
}

void VoltVar::add_costs(std::span<const Phasors> voltage, std::span<const Phasors> marginal,
                        bool is_first, std::span<Phasors> voltage_cost) {
  vectorised([&] {
    const double step = is_first ? 1 : damping_;
    for (int index = 0; index < count(states_); ++index) {
      const Attachment& placed = tree_.controls.inverters[index];
      State& state = states_[index];
      Lanes per_kvar{};
      for_each_terminal(placed, [&](int at, int phase) {
        const Lanes& inverse = state.inverse_pu[phase];
        for (int lane = 0; lane < kLanes; ++lane) {
          per_kvar[lane] += placed.share * inverse[lane] * inverse[lane] *
                            (marginal[at].re[lane] * voltage[at].im[lane] -
                             marginal[at].im[lane] * voltage[at].re[lane]);
        }
      });
      Lanes price = is_first ? Lanes{} : state.price;
      for (int lane = 0; lane < kLanes; ++lane) {
        price[lane] += step * (per_kvar[lane] * state.slope_kvar[lane] - price[lane]);
      }
      state.price = price;
      for_each_terminal(placed, [&](int at, int phase) {
        Phasors cost = voltage_cost[at];
        for (int lane = 0; lane < kLanes; ++lane) {
          const double pull = placed.share * price[lane] * state.inverse_pu[phase][lane];
          cost.re[lane] += pull * voltage[at].re[lane];
          cost.im[lane] += pull * voltage[at].im[lane];
        }
        voltage_cost[at] = cost;
      });
    }
  });
}

void VoltVar::restart(int lane) {
  for (State& state : states_) {
    state.drawn_kvar[lane] = state.slope_kvar[lane] = 0;
    for (Lanes& inverse : state.inverse_pu) inverse[lane] = 1;
  }
}

}  // namespace sunflock::internal
