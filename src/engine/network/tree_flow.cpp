#include "engine/network/tree_flow.hpp"

#include <cmath>

#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostSweeps = 500;  // Sweeps slow down as the feeder nears collapse.
constexpr int kSweepsBetweenChecks = 16;

}  // namespace

TreeFlow::TreeFlow(const Grid& grid, const RadialTree& tree, SlotBlock slots)
    : grid_(grid),
      tree_(tree),
      slots_(slots),
      demand_(tree.terminals()),
      line_demand_(tree.line_loads.size()),
      voltage_(tree.terminals()),
      current_(tree.terminals()) {
  for (int phase = 0; phase < tree.phases; ++phase) {
    const Complex flat = source_voltage(tree, phase);
    const Phasors start{all_lanes(flat.real()), all_lanes(flat.imag())};
    for (int at = phase; at < tree.terminals(); at += tree.phases) voltage_[at] = start;
  }
}

LaneSet TreeFlow::solve(const Matrix& active_kw, const Matrix& reactive_kvar, double tolerance_pu,
                        const Lanes& scale) {
  set_demand(active_kw, reactive_kvar, scale);
  const LaneSet unsolved = iterate(tolerance_pu);
  if (unsolved.any()) unload(unsolved);
  return unsolved;
}

LaneSet TreeFlow::iterate(double tolerance_pu) {
  LaneSet diverged;
  LaneSet moving;
  Lanes earlier = all_lanes(kNoLimit);
  for (int sweeps = 1; sweeps <= kMostSweeps; ++sweeps) {
    const auto change = sweep_flow(tree_, state());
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

// Takes the load off these lanes, and gives them the voltages that go with that.
void TreeFlow::unload(LaneSet lanes) {
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!lanes[lane]) continue;
    for (Phasors& power : line_demand_) power.set(lane, 0);
    for (int phase = 0; phase < tree_.phases; ++phase) {
      const Complex flat = source_voltage(tree_, phase);
      for (int at = phase; at < tree_.terminals(); at += tree_.phases) {
        demand_[at].set(lane, 0);
        voltage_[at].set(lane, flat);
      }
    }
  }
  sweep_flow(tree_, state());
}

void TreeFlow::set_demand(const Matrix& active_kw, const Matrix& reactive_kvar,
                          const Lanes& scale) {
  vectorised([&] {
    for (const auto* attachments : {&tree_.sites, &tree_.loads}) {
      for (const Attachment& attachment : *attachments) {
        std::fill_n(&demand_[attachment.node * tree_.phases], tree_.phases, Phasors{});
      }
    }
    for (const Attachment& site : tree_.sites) {
      Phasors power{slots_.load(active_kw.row(site.index)),
                    slots_.load(reactive_kvar.row(site.index))};
      for (int lane = 0; lane < kLanes; ++lane) {
        power.re[lane] *= site.share * scale[lane];
        power.im[lane] *= site.share;
      }
      add_demand(site, power);
    }
    for (const Attachment& load : tree_.loads) add_demand(load, load_power(load));
    for (int index = 0; index < count(line_demand_); ++index) {
      line_demand_[index] = load_power(tree_.line_loads[index]);
    }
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
  for (int phase = 0; phase < tree_.phases; ++phase) {
    if (!has_phase(site.phases, phase)) continue;
    const Lanes prices = price(marginal, site.node * tree_.phases + phase);
    for (int lane = 0; lane < kLanes; ++lane) mean[lane] += site.share * prices[lane];
  }
  return mean;
}

double TreeFlow::excess(Constraint constraint, int lane) const {
  const int at = constraint.terminal;
  if (constraint.limit == Limit::rating) {
    const double rating = tree_.nodes[at / tree_.phases].rating;
    return (current_[at].squared(lane) / (rating * rating) - 1) / 2;
  }
  const bool is_high = constraint.limit == Limit::high_voltage;
  const double limit = is_high ? grid_.voltage_max_pu : grid_.voltage_min_pu;
  return (voltage_[at].squared(lane) / limit - limit) * (is_high ? 0.5 : -0.5);
}

Seed TreeFlow::excess_gradient(Constraint constraint, int lane) const {
  const int at = constraint.terminal;
  if (constraint.limit == Limit::rating) {
    const double rating = tree_.nodes[at / tree_.phases].rating;
    return {at, lane, true, current_[at].at(lane) / (rating * rating)};
  }
  const bool is_high = constraint.limit == Limit::high_voltage;
  return {at, lane, false,
          voltage_[at].at(lane) / (is_high ? grid_.voltage_max_pu : -grid_.voltage_min_pu)};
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
