#pragma once

#include <vector>

#include "engine/network/control_state.hpp"
#include "engine/network/sweep.hpp"
#include "engine/network/volt_var.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

// A limit on one terminal's voltage, on the current into it, or at terminal 0 on the tree's power.
struct Constraint {
  Limit limit = Limit::high_voltage;
  int terminal = 0;

  bool operator==(const Constraint&) const = default;
};

// The kinds that a tree can have.
inline constexpr std::array kTreeLimits{Limit::low_voltage, Limit::high_voltage, Limit::rating,
                                        Limit::port_import, Limit::port_export};

// For each kind, how far the worst limit is exceeded, in pu or as a fraction; negative inside.
struct WorstExcess : std::array<Lanes, kTreeLimits.size()> {
  Lanes& of(Limit limit) { return (*this)[static_cast<int>(limit)]; }
  const Lanes& of(Limit limit) const { return (*this)[static_cast<int>(limit)]; }
};

// The AC power flow of one tree in one block of slots. Each solve starts from the last.
class TreeFlow {
 public:
  TreeFlow(const Grid& grid, const RadialTree& tree, SlotBlock slots);

  // Solves for the sites' power, the active part times `scale`. Returns the lanes that have no
  // solution; they are left at no load.
  //
  // This is the smooth view that plans are made on. Each regulator holds the centre of its band,
  // as if its steps had no size. The capacitors settle in the first solve, and then stay.
  LaneSet solve(const Matrix& active_kw, const Matrix& reactive_kvar, double tolerance_pu,
                const Lanes& scale = all_lanes(1));

  // The same with the real controls, which move step by step until none wants to.
  LaneSet settle(const Matrix& active_kw, const Matrix& reactive_kvar, double tolerance_pu);

  // Iterates the adjoint from its present marginals, to a relative tolerance. A warm start
  // hides the marginals' size, which `scale` then gives.
  void differentiate(const AdjointState& adjoint, double tolerance, const Lanes& scale = {});

  // What one more kW costs at a terminal, or at a site, for these marginals.
  Lanes price(std::span<const Phasors> marginal, int terminal) const;
  Lanes price(std::span<const Phasors> marginal, const Attachment& site) const;

  // How far a constraint is exceeded, in pu or as a fraction of the rating. It is measured on the
  // square, (x^2 - limit^2) / (2 limit), which is linear in the variables of the cone relaxation.
  double excess(Constraint constraint, int lane) const;
  Seed excess_gradient(Constraint constraint, int lane) const;
  bool is_limited(Constraint constraint) const;
  WorstExcess worst_excess() const;

  // The limit that a plan keeps to, in pu, in per-unit current or in kW; that of a rating needs a
  // rated node.
  double allowed(Limit limit, const Node& node, int lane) const;

  void hold_capacitors() { is_first_solve_ = false; }
  ControlState& controls() { return controls_; }
  Lanes port_kw() const;
  Lanes losses_kw() const;
  const Grid& grid() const { return grid_; }
  const RadialTree& tree() const { return tree_; }
  SlotBlock slots() const { return slots_; }
  const Phasors& voltage(int terminal) const { return voltage_[terminal]; }
  const Phasors& current(int terminal) const { return current_[terminal]; }

 private:
  FlowState state() {
    return {demand_, line_demand_, voltage_, current_, controls_.blocks(), voltage_cost_};
  }
  void set_demand(const Matrix& active_kw, const Matrix& reactive_kvar, const Lanes& scale);
  void add_demand(const Attachment& attachment, const Phasors& power);
  Phasors load_power(const Attachment& load) const;
  void unload(LaneSet lanes);
  void restart(LaneSet lanes);
  LaneSet iterate(double tolerance_pu, LaneSet smooth);
  LaneSet let_controls_act(LaneSet smooth, LaneSet unsolved);
  void answer_marginals(const AdjointState& adjoint, bool is_first);
  void add_voltage_excess(WorstExcess& worst) const;
  void add_rating_excess(Lanes& worst) const;

  const Grid& grid_;
  const RadialTree& tree_;
  SlotBlock slots_;
  std::vector<Phasors> demand_;
  std::vector<Phasors> line_demand_;
  std::vector<Phasors> voltage_;
  std::vector<Phasors> current_;
  std::vector<Phasors> voltage_cost_;  // Empty without controls.
  ControlState controls_;
  VoltVar volt_var_;
  bool is_first_solve_ = true;
};

}  // namespace sunflock::internal
