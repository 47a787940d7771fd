// One tree in one block of slots, linearised at the homes' proposal x. With g the gradient of the
// port's power, r_j that of a working limit's excess c_j, p the port's price and m_j the limits',
// the aggregator's step sets the sites' prices to y = p g + sum m_j r_j, and moves their power by
//
//     z - x = (w - x) + S / k * (y_last - y).
//
// No r_j is ever formed. One adjoint gives their sum at the last m, and LimitProgram finds the
// change in m, and in that sum, on a simpler model of the tree. That model's error shrinks with
// the change, and the next round's adjoint removes it.
#pragma once

#include <vector>

#include "engine/solver/ac/limit_program.hpp"
#include "engine/solver/aggregator.hpp"

namespace sunflock::internal {

class LinearisedFlow {
 public:
  LinearisedFlow(const AggregatorInputs& inputs, const LinearTree& linear, SlotBlock slots);

  // Replays the proposal, and finds the port's gradient there.
  void linearise(const Matrix& grid_kw);
  const Lanes& port_kw() const { return port_kw_; }
  const Lanes& violation() const { return violation_; }
  bool is_hopeless() const { return is_hopeless_; }

  // A step is begin_step(), then iterate() until it returns false, then finish_step().
  void begin_step(const Matrix& relaxed_kw, const Matrix& last_price, const Lanes& penalty);

  // This tree's part of the port's power, with the limits that are active now and with none.
  const PortResponse& port_response() const { return port_response_; }
  const Lanes& unlimited_slope() const { return unlimited_slope_; }

  // Returns whether the active limits changed, and with them port_response().
  bool iterate(const Lanes& port_price, bool may_add);

  // Each writes y, and returns  sum m_j c_j - y . x.  The second takes y from the adjoint, with
  // the limits' prices times `limit_share`.
  double finish_step(const Lanes& port_price, Matrix& price);
  double write_exact_prices(const Lanes& port_price, const Lanes& limit_share, Matrix& price);

  // Whether the linearisation's optimum at these prices is the cone relaxation's too. It follows
  // write_exact_prices() with all of the limits' prices.
  bool is_globally_optimal(const Lanes& port_price);

  const TreeFlow& tree_flow() const { return tree_flow_; }
  SlotBlock slots() const { return tree_flow_.slots(); }
  WorkingSet& working_set() { return working_set_; }
  const WorkingSet& working_set() const { return working_set_; }

 private:
  void linearise_at(const Matrix& grid_kw, const Lanes& share);
  void linearise_position();
  LaneSet lanes_past_voltage_peak();
  Lanes retreat(const Matrix& grid_kw, LaneSet lanes);
  template <class SeedOf>
  void price_limits(const SeedOf& seed_of, double tolerance);
  void read_port_response();
  template <class PortPriceAt>
  double write_prices(const PortPriceAt& port_price_at, Matrix& price);

  const FleetOutline& fleet_;
  TreeFlow tree_flow_;
  WorkingSet working_set_;
  LimitProgram program_;
  int sites_;
  bool is_hopeless_ = false;
  bool has_limits_ = false;  // In this step.
  Lanes violation_{};
  Lanes port_kw_{};
  Lanes unlimited_slope_{};
  PortResponse port_response_;

  std::vector<Phasors> port_marginal_;  // For each terminal.
  std::vector<Phasors> limit_marginal_;
  std::vector<Phasors> scratch_;
  std::vector<Seed> seeds_;      // Those of limit_marginal_.
  std::vector<Lanes> point_kw_;  // For each site.
  std::vector<Lanes> gradient_;
  std::vector<Lanes> elasticity_;  // S / k
  std::vector<Lanes> free_move_kw_;
  std::vector<Lanes> limit_price_;  // sum m_j r_j
};

}  // namespace sunflock::internal
