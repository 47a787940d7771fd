#pragma once

#include <bitset>
#include <vector>

#include "engine/network/sweep.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

using LaneSet = std::bitset<kLanes>;

// A limit on one terminal's voltage, or on the current into it.
struct Constraint {
  Limit limit = Limit::high_voltage;
  int terminal = 0;

  bool operator==(const Constraint&) const = default;
};

// The AC power flow of one tree in one block of slots. Each solve starts from the last.
class TreeFlow {
 public:
  TreeFlow(const Grid& grid, const RadialTree& tree, SlotBlock slots);

  // Solves for the sites' power, the active part times `scale`. Returns the lanes that have no
  // solution; they are left at no load.
  LaneSet solve(const Matrix& active_kw, const Matrix& reactive_kvar, double tolerance_pu,
                const Lanes& scale = all_lanes(1));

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

  Lanes port_kw() const;
  Lanes losses_kw() const;
  const Grid& grid() const { return grid_; }
  const RadialTree& tree() const { return tree_; }
  SlotBlock slots() const { return slots_; }
  const Phasors& voltage(int terminal) const { return voltage_[terminal]; }
  const Phasors& current(int terminal) const { return current_[terminal]; }

 private:
  FlowState state() { return {demand_, line_demand_, voltage_, current_}; }
  void set_demand(const Matrix& active_kw, const Matrix& reactive_kvar, const Lanes& scale);
  void add_demand(const Attachment& attachment, const Phasors& power);
  Phasors load_power(const Attachment& load) const;
  void unload(LaneSet lanes);
  LaneSet iterate(double tolerance_pu);

  const Grid& grid_;
  const RadialTree& tree_;
  SlotBlock slots_;
  std::vector<Phasors> demand_;
  std::vector<Phasors> line_demand_;
  std::vector<Phasors> voltage_;
  std::vector<Phasors> current_;
};

}  // namespace sunflock::internal
