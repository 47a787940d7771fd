#include "engine/solver/ac/linearised_flow.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/numerics/instruction_set.hpp"
#include "engine/solver/ac/cone_certificate.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

// These bound the last sweep's change. The error that is left is some twenty times smaller.
constexpr double kFlowTolerancePu = 3e-7;
constexpr double kPortTolerance = 3e-5;
constexpr double kGradientTolerance = 2e-4;

constexpr double kLeastCurvature = 1e-24;

constexpr double kClearExcessPu = 1e-3;
constexpr double kLeastShare = 1e-6;  // Of the proposal.
constexpr int kRetreatSteps = 12;
constexpr double kShortOfCollapse = 0.97;

bool is_rigid(const RadialTree& tree, const FleetOutline& fleet) {
  return std::ranges::none_of(
      tree.sites, [&](const Attachment& site) { return fleet.weight_kw[site.index] > 0; });
}

Lanes dot_lanes(std::span<const Lanes> left, std::span<const Lanes> right) {
  Lanes sum{};
  for (std::size_t site = 0; site < left.size(); ++site) {
    for (int lane = 0; lane < kLanes; ++lane) sum[lane] += left[site][lane] * right[site][lane];
  }
  return sum;
}

void multiply_lanes(std::span<const Lanes> left, std::span<const Lanes> right,
                    std::span<Lanes> product) {
  for (std::size_t site = 0; site < left.size(); ++site) {
    for (int lane = 0; lane < kLanes; ++lane) {
      product[site][lane] = left[site][lane] * right[site][lane];
    }
  }
}

}  // namespace

LinearisedFlow::LinearisedFlow(const AggregatorInputs& inputs, const RadialTree& tree,
                               SlotBlock slots)
    : fleet_(inputs.fleet),
      tree_flow_(inputs.grid, tree, slots),
      working_set_(tree, is_rigid(tree, inputs.fleet)),
      sites_(count(tree.sites)),
      port_marginal_(tree.terminals()),
      marginal_(tree.terminals()),
      scratch_(tree.terminals()),
      point_kw_(sites_),
      gradient_(sites_),
      elasticity_(sites_),
      free_move_kw_(sites_),
      weighted_(sites_) {
  seeds_.reserve(kLanes * working_set_.capacity());
  make_room_for_limits();
}

// What these hold is worked out anew in each round.
void LinearisedFlow::make_room_for_limits() {
  const std::size_t layers = working_set_.capacity();
  gram_size_ = layers * layers;
  rows_ = std::make_unique_for_overwrite<Lanes[]>(layers * sites_ + 1);
  grams_ = std::make_unique_for_overwrite<double[]>(kLanes * gram_size_);
  free_excess_.resize(layers);
  port_coupling_.resize(layers);
  lane_program_ = Matrix(3, working_set_.capacity());
}

// Far outside the limits a tangent can point the wrong way, or not exist. Such lanes are linearised
// where the homes' power, scaled up from nothing, leaves the limits.
void LinearisedFlow::linearise(const Matrix& grid_kw) {
  const LaneSet unsolved = tree_flow_.solve(grid_kw, fleet_.reactive_kvar, kFlowTolerancePu);
  violation_ = unsolved.any() ? kNoLimit : -kNoLimit;
  is_hopeless_ = false;
  linearise_at(grid_kw, unsolved.any() ? retreat(grid_kw, unsolved) : all_lanes(1));
  if (const LaneSet past_peak = lanes_past_voltage_peak(); past_peak.any()) {
    linearise_at(grid_kw, retreat(grid_kw, unsolved | past_peak));
  }
}

// The tree flow must hold the power flow of that share of the proposal.
void LinearisedFlow::linearise_at(const Matrix& grid_kw, const Lanes& share) {
  for (int site = 0; site < sites_; ++site) {
    point_kw_[site] = tree_flow_.slots().load(grid_kw.row(tree_flow_.tree().sites[site].index));
    for (int lane = 0; lane < kLanes; ++lane) point_kw_[site][lane] *= share[lane];
  }
  violation_ = std::max(violation_, working_set_.update(tree_flow_));
  if (working_set_.capacity() > count(free_excess_)) make_room_for_limits();
  linearise_position();
  for (int layer = 0, layers = working_set_.longest(); layer < layers; ++layer) {
    differentiate_layer(layer);
  }
}

// Where the market prices the homes' own meters, their sum stands for the port's power.
void LinearisedFlow::linearise_position() {
  if (!tree_flow_.grid().trades_port()) {
    std::ranges::fill(gradient_, all_lanes(1));
    port_kw_ = dot_lanes(gradient_, point_kw_);
    return;
  }
  port_kw_ = tree_flow_.port_kw();
  tree_flow_.differentiate({all_lanes(1), {}, port_marginal_, scratch_}, kPortTolerance);
  for (int site = 0; site < sites_; ++site) {
    gradient_[site] = tree_flow_.price(port_marginal_, tree_flow_.tree().sites[site]);
  }
}

// Through a reactance, enough export lowers the voltage again. There a voltage that is too high
// would ask for yet more export.
LaneSet LinearisedFlow::lanes_past_voltage_peak() const {
  LaneSet lanes;
  for (int lane = 0; lane < kLanes; ++lane) {
    const std::span<const WorkingLimit> working = working_set_.in(lane);
    for (int layer = 0; port_kw_[lane] < 0 && layer < count(working); ++layer) {
      const bool is_too_high = working[layer].constraint.limit == Limit::high_voltage &&
                               working[layer].excess > kClearExcessPu;
      if (is_too_high && dot_lanes(row(layer), point_kw_)[lane] < 0) lanes.set(lane);
    }
  }
  return lanes;
}

// Bisects these lanes' share of the proposal, down to where the voltages are just clearly worse
// than both their limits and an idle fleet's; or, if the feeder collapses before that, to a little
// short of it. Leaves the tree flow solved there.
Lanes LinearisedFlow::retreat(const Matrix& grid_kw, LaneSet lanes) {
  const auto solve = [&](const Lanes& share) {
    return tree_flow_.solve(grid_kw, fleet_.reactive_kvar, kFlowTolerancePu, share);
  };
  Lanes high = all_lanes(1);
  Lanes low;
  for (int lane = 0; lane < kLanes; ++lane) low[lane] = lanes[lane] ? kLeastShare : 1;
  is_hopeless_ = solve(low).any();
  if (is_hopeless_) return low;

  const Lanes idle_excess_pu = voltage_excess_pu(tree_flow_);
  Lanes share;
  for (int step = 0; step < kRetreatSteps; ++step) {
    for (int lane = 0; lane < kLanes; ++lane) share[lane] = std::sqrt(low[lane] * high[lane]);
    const LaneSet unsolved = solve(share);
    const Lanes excess_pu = voltage_excess_pu(tree_flow_);
    for (int lane = 0; lane < kLanes; ++lane) {
      const bool is_worse = excess_pu[lane] > std::max(idle_excess_pu[lane], 0.0) + kClearExcessPu;
      (unsolved[lane] || is_worse ? high : low)[lane] = share[lane];
    }
  }
  const LaneSet unsolved = solve(high);
  for (int lane = 0; lane < kLanes; ++lane) {
    share[lane] = unsolved[lane] ? kShortOfCollapse * low[lane] : high[lane];
  }
  if (unsolved.any()) solve(share);
  return share;
}

void LinearisedFlow::differentiate_layer(int layer) {
  seeds_.clear();
  for (int lane = 0; lane < kLanes; ++lane) {
    const std::span<const WorkingLimit> working = working_set_.in(lane);
    if (layer >= count(working)) continue;
    seeds_.push_back(tree_flow_.excess_gradient(working[layer].constraint, lane));
  }
  std::ranges::sort(seeds_, {}, &Seed::terminal);
  std::ranges::fill(marginal_, Phasors{});
  tree_flow_.differentiate({Lanes{}, seeds_, marginal_, scratch_}, kGradientTolerance);
  for (int site = 0; site < sites_; ++site) {
    row(layer)[site] = tree_flow_.price(marginal_, tree_flow_.tree().sites[site]);
  }
}

void LinearisedFlow::prepare_step(const Matrix& relaxed_kw, const Matrix& last_price,
                                  const Lanes& penalty) {
  vectorised([&] {
    Lanes inverse_penalty{};
    for (int lane = 0; lane < tree_flow_.slots().size; ++lane)
      inverse_penalty[lane] = 1 / penalty[lane];
    for (int site = 0; site < sites_; ++site) {
      const int index = tree_flow_.tree().sites[site].index;
      const Lanes wanted = tree_flow_.slots().load(relaxed_kw.row(index));
      const Lanes price = tree_flow_.slots().load(last_price.row(index));
      for (int lane = 0; lane < kLanes; ++lane) {
        elasticity_[site][lane] = fleet_.weight_kw[index] * inverse_penalty[lane];
        free_move_kw_[site][lane] =
            wanted[lane] - point_kw_[site][lane] + elasticity_[site][lane] * price[lane];
      }
    }
    free_port_kw_ = dot_lanes(gradient_, free_move_kw_);
    for (int lane = 0; lane < kLanes; ++lane) free_port_kw_[lane] += port_kw_[lane];
    multiply_lanes(gradient_, elasticity_, weighted_);
    free_slope_ = dot_lanes(gradient_, weighted_);
    prepare_limits(working_set_.longest());
  });
}

void LinearisedFlow::prepare_limits(int layers) {
  for (int layer = 0; layer < layers; ++layer) {
    multiply_lanes(row(layer), elasticity_, weighted_);
    free_excess_[layer] = dot_lanes(row(layer), free_move_kw_);
    port_coupling_[layer] = dot_lanes(weighted_, gradient_);
    for (int other = 0; other <= layer; ++other) {
      const Lanes product = dot_lanes(weighted_, row(other));
      for (int lane = 0; lane < kLanes; ++lane) {
        const int size = count(working_set_.in(lane));
        if (layer >= size) continue;
        gram(lane)[layer * size + other] = gram(lane)[other * size + layer] = product[lane];
      }
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::span<const WorkingLimit> working = working_set_.in(lane);
      if (layer >= count(working)) continue;
      double& diagonal = gram(lane)[layer * count(working) + layer];
      const double proximal = tuning::kPriceProximalShare * diagonal + kLeastCurvature;
      diagonal += proximal;
      free_excess_[layer][lane] += working[layer].excess + proximal * working[layer].price;
    }
  }
}

void LinearisedFlow::respond(int lane, SmallQp& qp, PortAnswer& answer) {
  answer.port_kw += free_port_kw_[lane] - answer.price_per_kwh * free_slope_[lane];
  answer.slope += free_slope_[lane];
  const std::span<WorkingLimit> working = working_set_.in(lane);
  if (working.empty()) return;

  const std::size_t size = working.size();
  const std::span<double> coupling = lane_program_.row(0).first(size);
  const std::span<double> excess = lane_program_.row(1).first(size);
  const std::span<double> prices = lane_program_.row(2).first(size);
  for (std::size_t layer = 0; layer < size; ++layer) {
    coupling[layer] = port_coupling_[layer][lane];
    excess[layer] = free_excess_[layer][lane] - answer.price_per_kwh * coupling[layer];
    prices[layer] = working[layer].price;
  }
  qp.solve(gram(lane), count(working), excess, prices);
  for (std::size_t layer = 0; layer < size; ++layer) {
    working[layer].price = prices[layer];
    answer.port_kw -= coupling[layer] * prices[layer];
  }
  answer.slope -= qp.inverse_form(coupling);
}

double LinearisedFlow::write_prices(const Lanes& port_price, const Lanes& limit_share,
                                    Matrix& price) {
  std::vector<Lanes>& sums = weighted_;
  for (int site = 0; site < sites_; ++site) {
    for (int lane = 0; lane < kLanes; ++lane) {
      sums[site][lane] = port_price[lane] * gradient_[site][lane];
    }
  }
  Lanes value{};
  for (int layer = 0, layers = working_set_.longest(); layer < layers; ++layer) {
    Lanes limit_price{};
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::span<const WorkingLimit> working = working_set_.in(lane);
      if (layer >= count(working)) continue;
      limit_price[lane] = limit_share[lane] * working[layer].price;
      value[lane] += limit_price[lane] * working[layer].excess;
    }
    const std::span<const Lanes> gradients = row(layer);
    for (int site = 0; site < sites_; ++site) {
      for (int lane = 0; lane < kLanes; ++lane) {
        sums[site][lane] += limit_price[lane] * gradients[site][lane];
      }
    }
  }
  for (int site = 0; site < sites_; ++site) {
    for (int lane = 0; lane < kLanes; ++lane)
      value[lane] -= sums[site][lane] * point_kw_[site][lane];
    tree_flow_.slots().store(sums[site], price.row(tree_flow_.tree().sites[site].index));
  }
  return std::accumulate(value.begin(), value.end(), 0.0);
}

bool LinearisedFlow::is_globally_optimal(const Lanes& port_price) {
  const bool trades_port = tree_flow_.grid().trades_port();
  if (!trades_port && !working_set_.has_price()) return true;  // The feeder then plays no part.
  if (!tree_flow_.tree().controls.empty()) return false;       // Their answers are not convex.
  if (is_lossless(tree_flow_.tree())) return true;
  if (tree_flow_.tree().phases != 1) return false;  // The cone relaxes a balanced feeder only.
  seeds_.clear();
  for (int lane = 0; lane < kLanes; ++lane) {
    for (const WorkingLimit& working : working_set_.in(lane)) {
      seeds_.push_back(tree_flow_.excess_gradient(working.constraint, lane));
      seeds_.back().weight *= working.price;
    }
  }
  std::ranges::sort(seeds_, {}, &Seed::terminal);
  for (std::size_t at = 0; at < marginal_.size(); ++at) {
    for (int lane = 0; lane < kLanes; ++lane) {
      marginal_[at].set(lane, port_price[lane] * port_marginal_[at].at(lane));
    }
  }
  const AdjointState adjoint{trades_port ? port_price : Lanes{}, seeds_, marginal_, scratch_};
  if (!seeds_.empty()) tree_flow_.differentiate(adjoint, kGradientTolerance);
  return wasting_power_never_pays(tree_flow_, adjoint);
}

}  // namespace sunflock::internal
