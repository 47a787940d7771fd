// The prices of one tree's working limits, in one block of slots. At a price p for the port, the
// sites move by  d = free_move - elasticity * (the change in their price),  and the limits' prices
// m >= 0 are to keep each  excess + gradient . d <= 0.
//
// This is a quadratic program, solved by the primal-dual active-set method, which is a semi-smooth
// Newton method. With the active limits held as equations it is a linear tree, so an iteration
// costs the same for each bus however many limits bind, and the port's answer is linear in p.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/solver/ac/tree_elimination.hpp"
#include "engine/solver/ac/working_set.hpp"

namespace sunflock::internal {

// What the sites of a tree do in the aggregator's step. Each span has an entry for each site.
struct SiteResponse {
  std::span<const Lanes> port_gradient;
  std::span<const Lanes> elasticity;
  std::span<const Lanes> free_move_kw;  // At a port price of 0, and the limits' last prices.
};

// The port's power changes by  free_kw - slope * p.
struct PortResponse {
  Lanes free_kw{};
  Lanes slope{};
};

class LimitProgram {
 public:
  explicit LimitProgram(const LinearTree& linear);

  // Starts from the limits that have a price. `port_marginal` is the port's adjoint, and the
  // working set must stay as it is until finish().
  void set_up(const TreeFlow& flow, std::span<const Phasors> port_marginal, WorkingSet& limits,
              const SiteResponse& sites, const Lanes& inverse_penalty);

  // For the limits that are active now.
  PortResponse port_response();

  // Solves at this price. Then drops the active limits whose price is negative and, if it may, adds
  // those that are exceeded. Returns whether any changed.
  bool iterate(const Lanes& port_price, bool may_add);

  // Gives the working limits their new prices. Returns the sum of those times their excesses.
  double finish();

  // The port's price plus the change in the limits', to be multiplied by the port's gradient.
  Lanes price_at(const Attachment& site) const;

 private:
  enum class Variable : std::uint8_t { voltage, flow, head_flow };

  // A working limit in the linear tree: its excess changes by slope times its variable.
  struct Row {
    WorkingLimit* limit;
    int first;  // Where its node's values start.
    int phase;
    int lane;
    Variable variable;
    bool is_active;
    double excess;
    double slope;
    double stiffness;  // Its price rises by this for each unit of excess that is left.
    double price;
  };

  void choose_subtree(const WorkingSet& limits);
  void add_sites(const SiteResponse& sites);
  void scale_for_losses(const TreeFlow& flow, std::span<const Phasors> port_marginal);
  Row make_row(const TreeFlow& flow, WorkingLimit& limit, int lane, double inverse_penalty) const;
  void add_terms(const Row& row);
  void eliminate();
  double value_of(const Row& row, const Lanes& head_kw) const;
  Subtree subtree() { return {linear_, nodes_, values_}; }

  const LinearTree& linear_;
  NodeLayout at_;
  std::vector<SubtreeNode> nodes_;
  std::vector<int> nearest_;  // For each node of the tree, the subtree's node at or above it.
  std::vector<Lanes> values_;
  std::vector<Row> rows_;
  Lanes head_r_{};  // As r and t of a node, for the limits on the whole tree's power.
  Lanes head_t_{};
  bool is_eliminated_ = false;
};

}  // namespace sunflock::internal
