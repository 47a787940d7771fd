#include "engine/solver/ac/limit_program.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

constexpr int kNodesReserved = 128;
constexpr double kLeastResponse = 1e-24;  // A limit that no home can move still needs a price.
constexpr double kRoundingExcess = 1e-10;
constexpr double kLeastPortGradient = 0.1;

// A line's own power lowers u by  (r + |z|^2 P / v) dP.  This is the second term, which the linear
// tree leaves out. It outweighs the first only behind a large reactance.
double sag_per_kw(const TreeFlow& flow, int node, int phase, int lane) {
  const RadialTree& tree = flow.tree();
  const Complex voltage = flow.voltage(node * tree.phases + phase).at(lane);
  const Complex current = flow.current(node * tree.phases + phase).at(lane);
  const Complex z = tree.block(tree.nodes[node].series)[phase * (tree.phases + 1)];
  return voltage == 0.0 ? 0
                        : std::norm(z) * (voltage * std::conj(current)).real() / std::norm(voltage);
}

}  // namespace

LimitProgram::LimitProgram(const LinearTree& linear)
    : linear_(linear), at_{linear.tree.phases}, nearest_(linear.lines.size()) {
  const int nodes = std::min(count(nearest_), kNodesReserved);
  nodes_.reserve(nodes);
  values_.reserve(nodes * at_.size);
  rows_.reserve(kLanes * WorkingSet::first_capacity(linear.tree));
}

void LimitProgram::set_up(const TreeFlow& flow, std::span<const Phasors> port_marginal,
                          WorkingSet& limits, const SiteResponse& sites,
                          const Lanes& inverse_penalty) {
  choose_subtree(limits);
  vectorised([&] {
    add_sites(sites);
    scale_for_losses(flow, port_marginal);
  });
  rows_.clear();
  for (int lane = 0; lane < kLanes; ++lane) {
    for (WorkingLimit& limit : limits.in(lane)) {
      rows_.push_back(make_row(flow, limit, lane, inverse_penalty[lane]));
    }
  }
  is_eliminated_ = false;
}

// A transformer may mix the phases, so the sites below one cannot count as those above it.
void LimitProgram::choose_subtree(const WorkingSet& limits) {
  const RadialTree& tree = linear_.tree;
  std::vector<int>& is_chosen = nearest_;
  for (int node = 0; node < count(tree.nodes); ++node) {
    is_chosen[node] = static_cast<int>(node == 0 || tree.nodes[node].turns != kNone);
  }
  for (int lane = 0; lane < kLanes; ++lane) {
    for (const WorkingLimit& limit : limits.in(lane)) {
      is_chosen[limit.constraint.terminal / tree.phases] = 1;
    }
  }
  for (int node = count(tree.nodes) - 1; node > 0; --node) {
    is_chosen[tree.nodes[node].parent] |= is_chosen[node];
  }
  nodes_.clear();
  for (int node = 0; node < count(tree.nodes); ++node) {
    const int above = node == 0 ? kNone : nearest_[tree.nodes[node].parent];
    const bool belongs = is_chosen[node] != 0;
    nearest_[node] = belongs ? count(nodes_) : above;
    if (belongs) nodes_.push_back({node, above});
  }
  values_.resize(std::max(count(values_), count(nodes_) * at_.size));
}

void LimitProgram::add_sites(const SiteResponse& sites) {
  const RadialTree& tree = linear_.tree;
  for (int node = 0; node < count(nodes_); ++node) {
    std::fill_n(&values_[node * at_.size], at_.loss_scale, Lanes{});
  }
  for (int index = 0; index < count(tree.sites); ++index) {
    const Attachment& site = tree.sites[index];
    Lanes* const values = &values_[nearest_[site.node] * at_.size];
    Lanes move_kw;
    Lanes elasticity;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double share = site.share * sites.port_gradient[index][lane];
      move_kw[lane] = share * sites.free_move_kw[index][lane];
      elasticity[lane] = share * share * sites.elasticity[index][lane];
    }
    for (int phase = 0; phase < tree.phases; ++phase) {
      if (!tree.carries(site.phases, phase)) continue;
      add_scaled(values[at_.free_kw + phase], 1, move_kw);
      for (int other = 0; other <= phase; ++other) {
        if (!tree.carries(site.phases, other)) continue;
        add_scaled(values[at_.elasticity + NodeLayout::triangle(phase, other)], 1, elasticity);
      }
    }
  }
}

void LimitProgram::scale_for_losses(const TreeFlow& flow, std::span<const Phasors> port_marginal) {
  for (int index = 0; index < count(nodes_); ++index) {
    for (int phase = 0; phase < at_.phases; ++phase) {
      const Lanes gradient =
          flow.grid().trades_port()
              ? flow.price(port_marginal, nodes_[index].node * at_.phases + phase)
              : all_lanes(1);
      Lanes& scale = values_[index * at_.size + at_.loss_scale + phase];
      for (int lane = 0; lane < kLanes; ++lane) {  // A phase without voltage has no gradient.
        scale[lane] =
            1 / (gradient[lane] > kLeastPortGradient ? gradient[lane] : kLeastPortGradient);
      }
    }
  }
}

LimitProgram::Row LimitProgram::make_row(const TreeFlow& flow, WorkingLimit& limit, int lane,
                                         double inverse_penalty) const {
  const int terminal = limit.constraint.terminal;
  const int phase = terminal % at_.phases;
  const LinearTree::Line& line = linear_.lines[terminal / at_.phases];
  int first = nearest_[terminal / at_.phases] * at_.size;
  const Seed& seed = limit.gradient;
  const Complex voltage = flow.voltage(terminal).at(lane);

  Variable variable = Variable::voltage;
  double slope = (std::conj(seed.weight) * voltage).real() / std::norm(voltage);
  double response = line.voltage_response;
  if (seed.on_port) {
    variable = Variable::head_flow;
    slope = seed.weight.real();
    response = std::ranges::max(line.weight_below_kw);
  } else if (seed.on_current && line.weight_below_kw[phase] > 0) {
    variable = Variable::flow;
    slope *= values_[first + at_.loss_scale + phase][lane];
    response = line.weight_below_kw[phase];
  } else if (seed.on_current) {  // A fixed power draws less current only at a higher voltage.
    slope = -std::max(limit.excess + 1, 0.0) / std::norm(voltage);
  } else if (const double sag = sag_per_kw(flow, line.weakest, phase, lane);
             std::abs(sag) > line.resistance) {
    variable = Variable::flow;
    first = nearest_[line.weakest] * at_.size;
    slope *= -(line.resistance + sag) * values_[first + at_.loss_scale + phase][lane];
    response = linear_.lines[line.weakest].weight_below_kw[phase];
  }
  response *= slope * slope * inverse_penalty;
  return {.limit = &limit,
          .first = first,
          .phase = phase,
          .lane = lane,
          .variable = variable,
          .is_active = limit.price > 0,
          .excess = limit.excess + limit.margin,
          .slope = slope,
          .stiffness = 1 / (tuning::kPriceProximalShare * response + kLeastResponse),
          .price = limit.price};
}

// An active limit's price changes by stiffness * (excess + slope * its variable). Any other's
// falls to zero.
void LimitProgram::add_terms(const Row& row) {
  const auto add_to = [&](Lanes& constant, Lanes& linear) {
    const double change = row.is_active ? row.stiffness * row.excess : -row.limit->price;
    constant[row.lane] += row.slope * change;
    if (row.is_active) linear[row.lane] += row.stiffness * row.slope * row.slope;
  };
  Lanes* const values = &values_[row.first];
  const int u = at_.phases + row.phase;
  switch (row.variable) {
    case Variable::voltage:
      return add_to(values[at_.b + u], values[at_.h + NodeLayout::triangle(u, u)]);
    case Variable::flow:
      return add_to(values[at_.t + row.phase], values[at_.r + row.phase]);
    case Variable::head_flow:
      return add_to(head_t_, head_r_);
  }
}

void LimitProgram::eliminate() {
  vectorised([&] {
    for (int node = 0; node < count(nodes_); ++node) {
      std::fill_n(&values_[node * at_.size + at_.h], at_.y - at_.h, Lanes{});
    }
  });
  head_r_ = head_t_ = {};
  for (const Row& row : rows_) add_terms(row);
  eliminate_upwards(subtree());
  is_eliminated_ = true;
}

PortResponse LimitProgram::port_response() {
  if (!is_eliminated_) eliminate();
  PortResponse response;
  for (int phase = 0; phase < at_.phases; ++phase) {
    add_scaled(response.free_kw, 1, values_[at_.b + phase]);
    for (int other = 0; other < at_.phases; ++other) {
      add_scaled(response.slope, -1, values_[at_.h + NodeLayout::triangle(phase, other)]);
    }
  }
  for (int lane = 0; lane < kLanes; ++lane) {
    const double share = 1 / (1 + response.slope[lane] * head_r_[lane]);
    response.free_kw[lane] =
        share * (response.free_kw[lane] - response.slope[lane] * head_t_[lane]);
    response.slope[lane] *= share;
  }
  return response;
}

double LimitProgram::value_of(const Row& row, const Lanes& head_kw) const {
  if (row.variable == Variable::head_flow) return head_kw[row.lane];
  const int at = (row.variable == Variable::flow ? at_.flow_kw : at_.u) + row.phase;
  return values_[row.first + at][row.lane];
}

bool LimitProgram::iterate(const Lanes& port_price, bool may_add) {
  const PortResponse response = port_response();
  Lanes head_kw;
  Lanes head_price;
  for (int lane = 0; lane < kLanes; ++lane) {
    head_kw[lane] = response.free_kw[lane] - response.slope[lane] * port_price[lane];
    head_price[lane] = port_price[lane] + head_t_[lane] + head_r_[lane] * head_kw[lane];
  }
  substitute_downwards(subtree(), head_price);
  for (Row& row : rows_) {
    const double left = row.excess + row.slope * value_of(row, head_kw);
    row.price = row.is_active ? row.limit->price + row.stiffness * left : 0;
    if (row.is_active ? row.price >= 0 : !may_add || left <= kRoundingExcess) continue;
    row.is_active = !row.is_active;
    is_eliminated_ = false;
  }
  return !is_eliminated_;
}

double LimitProgram::finish() {
  double priced_excess = 0;
  for (const Row& row : rows_) {
    row.limit->price = std::max(row.price, 0.0);
    priced_excess += row.limit->price * row.limit->excess;
  }
  return priced_excess;
}

Lanes LimitProgram::price_at(const Attachment& site) const {
  Lanes price{};
  for (int phase = 0; phase < at_.phases; ++phase) {
    if (!linear_.tree.carries(site.phases, phase)) continue;
    add_scaled(price, site.share, values_[nearest_[site.node] * at_.size + at_.y + phase]);
  }
  return price;
}

}  // namespace sunflock::internal
