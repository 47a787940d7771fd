#include "engine/solver/ac/linearised_flow.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "engine/solver/ac/cone_certificate.hpp"
#include "engine/solver/tuning.hpp"

namespace sunflock::internal {
namespace {

// These bound the last sweep's change. The error that is left is some twenty times smaller.
constexpr double kFlowTolerancePu = 3e-7;
constexpr double kPortTolerance = 3e-5;
constexpr double kGradientTolerance = 2e-4;
constexpr double kSignTolerance = 0.03;
constexpr double kRounding = 1e-8;  // A change of this share of the prices is not worth a sweep.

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

}  // namespace

LinearisedFlow::LinearisedFlow(const AggregatorInputs& inputs, const LinearTree& linear,
                               SlotBlock slots)
    : fleet_(inputs.fleet),
      tree_flow_(inputs.grid, linear.tree, slots),
      working_set_(linear.tree, is_rigid(linear.tree, inputs.fleet)),
      program_(linear),
      sites_(count(linear.tree.sites)),
      port_marginal_(linear.tree.terminals()),
      limit_marginal_(linear.tree.terminals()),
      scratch_(linear.tree.terminals()),
      point_kw_(sites_),
      gradient_(sites_),
      elasticity_(sites_),
      free_move_kw_(sites_),
      limit_price_(sites_) {
  seeds_.reserve(kLanes * WorkingSet::first_capacity(linear.tree));
}

// Far outside the limits a tangent can point the wrong way, or not exist. Such lanes are linearised
// where the homes' power, scaled up from nothing, leaves the limits.
void LinearisedFlow::linearise(const Matrix& grid_kw) {
  const LaneSet unsolved = tree_flow_.solve(grid_kw, fleet_.reactive_kvar, kFlowTolerancePu);
  for (int lane = 0; lane < kLanes; ++lane)
    violation_[lane] = unsolved[lane] ? kNoLimit : -kNoLimit;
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
  const Lanes worst = working_set_.update(tree_flow_);
  for (int lane = 0; lane < kLanes; ++lane)
    violation_[lane] = std::max(violation_[lane], worst[lane]);
  linearise_position();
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
LaneSet LinearisedFlow::lanes_past_voltage_peak() {
  const auto high_voltage_excess = [](const WorkingLimit& working) {
    return working.constraint.limit == Limit::high_voltage ? working.excess : 0;
  };
  LaneSet lanes;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (port_kw_[lane] >= 0 || working_set_.in(lane).empty()) continue;
    const WorkingLimit highest = std::ranges::max(working_set_.in(lane), {}, high_voltage_excess);
    if (high_voltage_excess(highest) <= kClearExcessPu) continue;
    if (lanes.none()) seeds_.clear();
    seeds_.push_back(highest.gradient);
    lanes.set(lane);
  }
  if (lanes.none()) return lanes;

  std::ranges::sort(seeds_, {}, &Seed::terminal);
  std::ranges::fill(limit_marginal_, Phasors{});
  tree_flow_.differentiate({Lanes{}, seeds_, limit_marginal_, scratch_}, kSignTolerance);
  for (int site = 0; site < sites_; ++site) {
    limit_price_[site] = tree_flow_.price(limit_marginal_, tree_flow_.tree().sites[site]);
  }
  const Lanes rise = dot_lanes(limit_price_, point_kw_);
  std::ranges::fill(limit_price_, Lanes{});
  std::ranges::fill(limit_marginal_, Phasors{});
  for (const Seed& seed : seeds_) lanes[seed.lane] = rise[seed.lane] < 0;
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

// Sets limit_price_ from the seeds that `seed_of` gives, by an adjoint that starts from the last.
template <class SeedOf>
void LinearisedFlow::price_limits(const SeedOf& seed_of, double tolerance) {
  const bool had_seeds = !seeds_.empty();
  seeds_.clear();
  for (int lane = 0; lane < kLanes; ++lane) {
    for (const WorkingLimit& working : working_set_.in(lane)) {
      if (working.price == 0) continue;
      seeds_.push_back(seed_of(working, lane));
      seeds_.back().weight *= working.price;
    }
  }
  if (seeds_.empty()) {
    if (had_seeds) std::ranges::fill(limit_marginal_, Phasors{});
    if (had_seeds) std::ranges::fill(limit_price_, Lanes{});
    return;
  }
  std::ranges::sort(seeds_, {}, &Seed::terminal);
  Lanes scale = dot_lanes(limit_price_, limit_price_);
  for (double& value : scale) value = kRounding / tolerance * std::sqrt(value);
  tree_flow_.differentiate({Lanes{}, seeds_, limit_marginal_, scratch_}, tolerance, scale);
  vectorised([&] {
    for (int site = 0; site < sites_; ++site) {
      limit_price_[site] = tree_flow_.price(limit_marginal_, tree_flow_.tree().sites[site]);
    }
  });
}

void LinearisedFlow::begin_step(const Matrix& relaxed_kw, const Matrix& last_price,
                                const Lanes& penalty) {
  price_limits([](const WorkingLimit& working, int /*lane*/) { return working.gradient; },
               tuning::kStepAdjointTolerance);
  Lanes inverse_penalty{};
  for (int lane = 0; lane < slots().size; ++lane) inverse_penalty[lane] = 1 / penalty[lane];
  port_response_ = {port_kw_};
  vectorised([&] {
    for (int site = 0; site < sites_; ++site) {
      const int index = tree_flow_.tree().sites[site].index;
      const Lanes relaxed = slots().load(relaxed_kw.row(index));
      const Lanes price = slots().load(last_price.row(index));
      for (int lane = 0; lane < kLanes; ++lane) {
        const double elasticity = fleet_.weight_kw[index] * inverse_penalty[lane];
        const double move_kw = relaxed[lane] - point_kw_[site][lane] +
                               elasticity * (price[lane] - limit_price_[site][lane]);
        elasticity_[site][lane] = elasticity;
        free_move_kw_[site][lane] = move_kw;
        port_response_.free_kw[lane] += gradient_[site][lane] * move_kw;
        port_response_.slope[lane] += gradient_[site][lane] * gradient_[site][lane] * elasticity;
      }
    }
  });
  unlimited_slope_ = port_response_.slope;
  has_limits_ = !working_set_.empty();
  if (!has_limits_) return;
  program_.set_up(tree_flow_, port_marginal_, working_set_, {gradient_, elasticity_, free_move_kw_},
                  inverse_penalty);
  read_port_response();
}

void LinearisedFlow::read_port_response() {
  port_response_ = program_.port_response();
  add_scaled(port_response_.free_kw, 1, port_kw_);
}

bool LinearisedFlow::iterate(const Lanes& port_price, bool may_add) {
  const bool has_changed = has_limits_ && program_.iterate(port_price, may_add);
  if (has_changed) read_port_response();
  return has_changed;
}

// Returns  -y . x.
template <class PortPriceAt>
double LinearisedFlow::write_prices(const PortPriceAt& port_price_at, Matrix& price) {
  Lanes value{};
  vectorised([&] {
    for (int index = 0; index < sites_; ++index) {
      const Attachment& site = tree_flow_.tree().sites[index];
      Lanes sum = port_price_at(site);
      for (int lane = 0; lane < kLanes; ++lane) {
        sum[lane] = sum[lane] * gradient_[index][lane] + limit_price_[index][lane];
        value[lane] -= sum[lane] * point_kw_[index][lane];
      }
      slots().store(sum, price.row(site.index));
    }
  });
  return std::accumulate(value.begin(), value.end(), 0.0);
}

double LinearisedFlow::finish_step(const Lanes& port_price, Matrix& price) {
  if (!has_limits_) return write_prices([&](const Attachment&) { return port_price; }, price);
  const double priced_excess = program_.finish();
  return priced_excess +
         write_prices([&](const Attachment& site) { return program_.price_at(site); }, price);
}

double LinearisedFlow::write_exact_prices(const Lanes& port_price, const Lanes& limit_share,
                                          Matrix& price) {
  double priced_excess = 0;
  const auto exact_seed = [&](const WorkingLimit& working, int lane) {
    priced_excess +=
        limit_share[lane] * working.price * tree_flow_.excess(working.constraint, lane);
    Seed seed = tree_flow_.excess_gradient(working.constraint, lane);
    seed.weight *= limit_share[lane];
    return seed;
  };
  price_limits(exact_seed, kGradientTolerance);
  return priced_excess + write_prices([&](const Attachment&) { return port_price; }, price);
}

bool LinearisedFlow::is_globally_optimal(const Lanes& port_price) {
  const bool trades_port = tree_flow_.grid().trades_port();
  if (!trades_port && seeds_.empty()) return true;        // The feeder then plays no part.
  if (!tree_flow_.tree().controls.empty()) return false;  // Their answers are not convex.
  if (is_lossless(tree_flow_.tree())) return true;
  if (tree_flow_.tree().phases != 1) return false;  // The cone relaxes a balanced feeder only.
  return wasting_power_never_pays(
      tree_flow_, port_marginal_,
      {trades_port ? port_price : Lanes{}, seeds_, limit_marginal_, scratch_});
}

}  // namespace sunflock::internal
