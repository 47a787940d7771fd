// One tree in one block of slots, linearised at the homes' proposal x. With g the gradient of
// the port's power, r_j that of an excess in the working set, c_j, p the port's price and m_j the
// limits', the aggregator's step sets the sites' prices to y = p g + sum m_j r_j, and moves their
// power by
//
//     z - x = (w - x) + S / k * (y_last - y).
//
// For a given p, the m >= 0 that keep each c_j + r_j . (z - x) <= 0 solve a small dual program.
#pragma once

#include <memory>
#include <vector>

#include "engine/numerics/small_qp.hpp"
#include "engine/solver/ac/working_set.hpp"
#include "engine/solver/aggregator.hpp"
#include "engine/solver/port_clearing.hpp"

namespace sunflock::internal {

class LinearisedFlow {
 public:
  LinearisedFlow(const AggregatorInputs& inputs, const RadialTree& tree, SlotBlock slots);

  // Replays the proposal, and finds the gradients there.
  void linearise(const Matrix& grid_kw);
  const Lanes& port_kw() const { return port_kw_; }
  double violation() const { return violation_; }
  bool is_hopeless() const { return is_hopeless_; }

  void prepare_step(const Matrix& relaxed_kw, const Matrix& last_price, const Lanes& penalty);

  // Adds this tree's part of the port's answer to a price, and sets its limits' prices.
  void respond(int lane, SmallQp& qp, PortAnswer& answer);
  const Lanes& unlimited_slope() const { return free_slope_; }

  // Writes y, with the limits' prices times `limit_share`. Returns  sum m_j c_j - y . x.
  double write_prices(const Lanes& port_price, const Lanes& limit_share, Matrix& price);

  // Whether the linearisation's optimum at these prices is the cone relaxation's too.
  bool is_globally_optimal(const Lanes& port_price);

  const TreeFlow& tree_flow() const { return tree_flow_; }
  const WorkingSet& working_set() const { return working_set_; }

 private:
  void make_room_for_limits();
  void linearise_at(const Matrix& grid_kw, const Lanes& share);
  void linearise_position();
  LaneSet lanes_past_voltage_peak() const;
  Lanes retreat(const Matrix& grid_kw, LaneSet lanes);
  void differentiate_layer(int layer);
  void prepare_limits(int layers);
  std::span<Lanes> row(int layer) const { return {&rows_[layer * sites_], gradient_.size()}; }
  double* gram(int lane) const { return &grams_[lane * gram_size_]; }

  const FleetOutline& fleet_;
  TreeFlow tree_flow_;
  WorkingSet working_set_;
  int sites_;
  std::size_t gram_size_ = 0;
  double violation_ = 0;
  bool is_hopeless_ = false;
  Lanes port_kw_{};
  Lanes free_port_kw_{};  // The port's answer to a price of zero, with no limit.
  Lanes free_slope_{};

  std::vector<Phasors> port_marginal_;  // For each terminal.
  std::vector<Phasors> marginal_;
  std::vector<Phasors> scratch_;
  std::vector<Seed> seeds_;
  std::vector<Lanes> point_kw_;  // For each site.
  std::vector<Lanes> gradient_;
  std::vector<Lanes> elasticity_;  // S / k
  std::vector<Lanes> free_move_kw_;
  std::vector<Lanes> weighted_;  // Scratch.

  // Layer j holds the j-th working limit of each lane. Memory that no limit reaches stays
  // untouched.
  std::unique_ptr<Lanes[]> rows_;
  std::unique_ptr<double[]> grams_;
  std::vector<Lanes> free_excess_;  // For each layer.
  std::vector<Lanes> port_coupling_;
  Matrix lane_program_;  // Scratch for respond().
};

}  // namespace sunflock::internal
