#include "engine/network/tree_flow.hpp"

#include <cmath>
#include <utility>

#include "engine/network/link.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostSweeps = 500;  // Sweeps slow down as the feeder nears collapse.
constexpr int kSweepsBetweenChecks = 16;
constexpr int kMostControlMoves = 100;
constexpr double kControlTolerancePu = 1e-6;  // Between two moves.

}  // namespace

TreeFlow::TreeFlow(const Grid& grid, const RadialTree& tree, SlotBlock slots)
    : grid_(grid),
      tree_(tree),
      slots_(slots),
      demand_(tree.terminals()),
      line_demand_(tree.line_loads.size() + tree.line_sites.size()),
      voltage_(tree.terminals()),
      current_(tree.terminals()),
      voltage_cost_(tree.controls.sensed_nodes.empty() ? 0 : tree.terminals()),
      controls_(grid.feeder, tree),
      volt_var_(grid, tree) {
  for (int phase = 0; phase < tree.phases; ++phase) {
    const Complex flat = source_voltage(tree, phase);
    const Phasors start{all_lanes(flat.real()), all_lanes(flat.imag())};
    for (int at = phase; at < tree.terminals(); at += tree.phases) voltage_[at] = start;
  }
}

LaneSet TreeFlow::solve(const Matrix& active_kw, const Matrix& reactive_kvar, double tolerance_pu,
                        const Lanes& scale) {
  set_demand(active_kw, reactive_kvar, scale);
  const LaneSet all = LaneSet().set();
  LaneSet unsolved = iterate(tolerance_pu, all);
  if (std::exchange(is_first_solve_, false) && !tree_.controls.capacitors.empty()) {
    unsolved = let_controls_act(all, unsolved);
    unsolved |= iterate(tolerance_pu, all);
  }
  if (unsolved.any()) unload(unsolved);
  return unsolved;
}

LaneSet TreeFlow::settle(const Matrix& active_kw, const Matrix& reactive_kvar,
                         double tolerance_pu) {
  if (tree_.controls.controlled_nodes.empty()) return solve(active_kw, reactive_kvar, tolerance_pu);
  set_demand(active_kw, reactive_kvar, all_lanes(1));
  LaneSet unsolved = iterate(kControlTolerancePu, {});
  // A feeder may be unable to carry its load on the taps that it starts from.
  if (const LaneSet collapsed = unsolved; collapsed.any()) {
    restart(collapsed);
    set_demand(active_kw, reactive_kvar, all_lanes(1));
    unsolved = iterate(kControlTolerancePu, collapsed);
    controls_.round_taps(collapsed & ~unsolved);
    unsolved |= iterate(kControlTolerancePu, {});
  }
  unsolved = let_controls_act({}, unsolved);
  unsolved |= iterate(tolerance_pu, {});
  if (unsolved.any()) unload(unsolved);
  return unsolved;
}

// In the smooth lanes only the capacitors act.
LaneSet TreeFlow::let_controls_act(LaneSet smooth, LaneSet unsolved) {
  for (int moves = 0; moves < kMostControlMoves; ++moves) {
    bool has_moved = false;
    for (int lane = 0; lane < slots_.size; ++lane) {
      if (!unsolved[lane] && controls_.act(state(), lane, !smooth[lane])) has_moved = true;
    }
    if (!has_moved) break;
    unsolved |= iterate(kControlTolerancePu, smooth);
  }
  return unsolved;
}

LaneSet TreeFlow::iterate(double tolerance_pu, LaneSet smooth) {
  LaneSet diverged;
  LaneSet moving;
  Lanes earlier = all_lanes(kNoLimit);
  for (int sweeps = 1; sweeps <= kMostSweeps; ++sweeps) {
    auto change = sweep_flow(tree_, state());
    if (!tree_.controls.sensed_nodes.empty()) {
      controls_.follow(state(), smooth, change);
      volt_var_.follow(voltage_, demand_, change);
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      moving[lane] = !(change[lane] <= tolerance_pu * tolerance_pu);
      if (sweeps % kSweepsBetweenChecks != 0) continue;
      if (moving[lane] && !(change[lane] < earlier[lane])) diverged.set(lane);
      earlier[lane] = change[lane];
    }
    if ((moving & ~diverged).none()) break;
  }
  return moving | diverged;
}

// Takes the load off these lanes, and puts their voltages and controls back to the start.
void TreeFlow::restart(LaneSet lanes) {
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    controls_.restart_taps(lane);
    volt_var_.restart(lane);
    for (Phasors& power : line_demand_) power.set(lane, 0);
    for (int phase = 0; phase < tree_.phases; ++phase) {
      const Complex flat = source_voltage(tree_, phase);
      for (int at = phase; at < tree_.terminals(); at += tree_.phases) {
        demand_[at].set(lane, 0);
        voltage_[at].set(lane, flat);
      }
    }
  }
}

void TreeFlow::unload(LaneSet lanes) {
  restart(lanes);
  sweep_flow(tree_, state());
}

void TreeFlow::set_demand(const Matrix& active_kw, const Matrix& reactive_kvar,
                          const Lanes& scale) {
  vectorised([&] {
    for (const auto* attachments : {&tree_.sites, &tree_.loads, &tree_.controls.inverters}) {
      for (const Attachment& attachment : *attachments) {
        std::fill_n(&demand_[attachment.node * tree_.phases], tree_.phases, Phasors{});
      }
    }
    const auto site_power = [&](const Attachment& site) {
      Phasors power{slots_.load(active_kw.row(site.index)),
                    slots_.load(reactive_kvar.row(site.index))};
      for (int lane = 0; lane < kLanes; ++lane) {
        power.re[lane] *= site.share * scale[lane];
        power.im[lane] *= site.share;
      }
      return power;
    };
    for (const Attachment& site : tree_.sites) {
      if (!site.between_phases) add_demand(site, site_power(site));
    }
    for (const Attachment& load : tree_.loads) add_demand(load, load_power(load));
    auto pair = line_demand_.begin();
    for (const Attachment& load : tree_.line_loads) *pair++ = load_power(load);
    for (const Attachment& site : tree_.line_sites) *pair++ = site_power(site);
    volt_var_.add_demand(demand_);
  });
}

void TreeFlow::add_demand(const Attachment& attachment, const Phasors& power) {
  for (int phase = 0; phase < tree_.phases; ++phase) {
    if (!tree_.carries(attachment.phases, phase)) continue;
    Phasors& total = demand_[attachment.node * tree_.phases + phase];
    for (int lane = 0; lane < kLanes; ++lane) {
      total.re[lane] += power.re[lane];
      total.im[lane] += power.im[lane];
    }
  }
}

Phasors TreeFlow::load_power(const Attachment& load) const {
  const Complex kva = grid_.feeder.loads[load.index].kva * load.share;
  const Lanes factor = slots_.load(grid_.load_factor.row(load.index));
  Phasors power;
  for (int lane = 0; lane < kLanes; ++lane) power.set(lane, kva * factor[lane]);
  return power;
}

void TreeFlow::differentiate(const AdjointState& adjoint, double tolerance, const Lanes& scale) {
  Lanes size{};
  for (int sweeps = 0; sweeps < kMostSweeps; ++sweeps) {
    if (!voltage_cost_.empty()) answer_marginals(adjoint, sweeps == 0);
    const Lanes change = sweep_adjoint(tree_, state(), adjoint);
    bool settled = true;
    for (int lane = 0; lane < kLanes; ++lane) {
      // From a cold start the first change is the answer's size.
      if (sweeps == 0) {
        size[lane] =
            std::max({change[lane], adjoint.marginal[0].squared(lane), scale[lane] * scale[lane]});
      }
      settled = settled && change[lane] <= tolerance * tolerance * size[lane];
    }
    if (settled) return;
  }
}

// The controls undo part of any change, and so change what it costs.
void TreeFlow::answer_marginals(const AdjointState& adjoint, bool is_first) {
  for (const int node : tree_.controls.sensed_nodes) {
    std::fill_n(&voltage_cost_[node * tree_.phases], tree_.phases, Phasors{});
  }
  controls_.add_costs(state(), adjoint, is_first, voltage_cost_);
  volt_var_.add_costs(voltage_, adjoint.marginal, is_first, voltage_cost_);
}

Lanes TreeFlow::price(std::span<const Phasors> marginal, int terminal) const {
  const Phasors& cost = marginal[terminal];
  const Phasors& volts = voltage_[terminal];
  Lanes prices;
  for (int lane = 0; lane < kLanes; ++lane) {
    prices[lane] =
        (cost.re[lane] * volts.re[lane] + cost.im[lane] * volts.im[lane]) / volts.squared(lane);
  }
  return prices;
}

Lanes TreeFlow::price(std::span<const Phasors> marginal, const Attachment& site) const {
  if (tree_.phases == 1) return price(marginal, site.node);
  Lanes mean{};
  if (site.between_phases) {
    for_each_pair(site.phases, [&](Phases pair, double share) {
      const int from = site.node * tree_.phases + first_phase(pair);
      const int to = site.node * tree_.phases + last_phase(pair);
      for (int lane = 0; lane < kLanes; ++lane) {
        const Complex across = voltage_[from].at(lane) - voltage_[to].at(lane);
        mean[lane] += share * ((marginal[from].at(lane) - marginal[to].at(lane)) / across).real();
      }
    });
    return mean;
  }
  for (int phase = 0; phase < tree_.phases; ++phase) {
    if (!has_phase(site.phases, phase)) continue;
    const Lanes prices = price(marginal, site.node * tree_.phases + phase);
    for (int lane = 0; lane < kLanes; ++lane) mean[lane] += site.share * prices[lane];
  }
  return mean;
}

Lanes TreeFlow::port_kw() const {
  const int turns = tree_.nodes.front().turns;
  Lanes power{};
  for (int phase = 0; phase < tree_.phases; ++phase) {
    Complex sent = turns == kNone ? source_voltage(tree_, phase) : 0.0;
    for (int other = 0; turns != kNone && other < tree_.phases; ++other) {
      sent += tree_.block(turns)[phase * tree_.phases + other] * source_voltage(tree_, other);
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      const Complex at_port = tree_.nodes.front().is_source ? voltage_[phase].at(lane) : sent;
      power[lane] += (at_port * std::conj(current_[phase].at(lane))).real();
    }
  }
  return power;
}

Lanes TreeFlow::losses_kw() const {
  Lanes losses = port_kw();
  for (const auto* demands : {&demand_, &line_demand_}) {
    for (const Phasors& power : *demands) {
      for (int lane = 0; lane < kLanes; ++lane) losses[lane] -= power.re[lane];
    }
  }
  return losses;
}

}  // namespace sunflock::internal
