// The reactive power of one tree's inverters in one block of slots. After each sweep each moves
// part of the way to its curve. They all answer the same voltages, so the whole way could
// overshoot.
#pragma once

#include <span>
#include <vector>

#include "engine/network/lanes.hpp"
#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

class VoltVar {
 public:
  VoltVar(const Grid& grid, const RadialTree& tree);

  void add_demand(std::span<Phasors> demand) const;

  // Moves the reactive power in `demand`, and adds the square of its effect in pu to `change`.
  void follow(std::span<const Phasors> voltage, std::span<Phasors> demand,
              std::span<double> change);

  // The adjoint of follow(): a voltage costs what the reactive power that it calls for does.
  void add_costs(std::span<const Phasors> voltage, std::span<const Phasors> marginal, bool is_first,
                 std::span<Phasors> voltage_cost);

  void restart(int lane);

 private:
  struct State {
    Lanes drawn_kvar{};
    Lanes slope_kvar{};                 // For each pu at the bus, where it last stood on its curve.
    Lanes price{};                      // For each pu of its voltage.
    std::array<Lanes, 3> inverse_pu{};  // For each phase.
  };

  Lanes read_curve(const Attachment& placed, std::span<const Phasors> voltage, State& state) const;
  template <class Visit>
  void for_each_terminal(const Attachment& placed, const Visit& visit) const;

  const Grid& grid_;
  const RadialTree& tree_;
  double damping_;
  std::vector<State> states_;
};

}  // namespace sunflock::internal
