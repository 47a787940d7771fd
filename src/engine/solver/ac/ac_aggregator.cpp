#include "engine/solver/ac/ac_aggregator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/network/tolerances.hpp"
#include "engine/solver/ac/linearised_flow.hpp"
#include "engine/solver/ac/loss_curvature.hpp"
#include "engine/solver/ac/port_clearing.hpp"
#include "engine/solver/tuning.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kTerminalsWorthThreads = 60;
constexpr double kSlopeRounding = 1e-6;

// A port that no home can move still needs a price, and a large one, where it breaks its limit.
constexpr double kRigidPortPrice = 1e9;

void add_limit_prices(const LinearisedFlow& flow, std::vector<LimitPrice>& prices) {
  const RadialTree& tree = flow.tree_flow().tree();
  for (int lane = 0; lane < flow.slots().size; ++lane) {
    for (const WorkingLimit& working : flow.working_set().in(lane)) {
      if (working.plan_price == 0) continue;
      const auto [limit, terminal] = working.constraint;
      const Node& node = tree.nodes[terminal / tree.phases];
      prices.push_back({limit, limit == Limit::rating ? node.rated_branch : node.bus,
                        terminal % tree.phases, flow.slots().first + lane, working.plan_price});
    }
  }
}

class AcAggregator final : public Aggregator {
 public:
  explicit AcAggregator(const AggregatorInputs& inputs)
      : inputs_(inputs),
        slots_(inputs.fleet.reactive_kvar.columns()),
        blocks_(SlotBlock::count_for(slots_)),
        port_{Series(slots_), Series(slots_), Series(slots_)},
        plan_port_(port_),
        port_margin_kw_(slots_),
        slope_(slots_),
        broken_price_(slots_),
        limit_share_(slots_),
        flow_values_(blocks_ * inputs.trees.size()) {
    assessment_.port_kw.resize(slots_);
    assessment_.slot_violation.resize(slots_);
    linear_trees_.reserve(inputs.trees.size());
    flows_.reserve(flow_values_.size());
    int terminals = 0;
    for (const RadialTree& tree : inputs.trees) {
      curvature_ = std::max(curvature_, loss_curvature(tree, inputs.fleet.weight_kw));
      terminals += tree.terminals();
      linear_trees_.emplace_back(tree, inputs.fleet.weight_kw);
      for (int block = 0; block < blocks_; ++block) {
        flows_.emplace_back(inputs, linear_trees_.back(), SlotBlock::number(block, slots_));
      }
    }
    use_threads_ = terminals >= kTerminalsWorthThreads;
  }

  const Assessment& assess(const Matrix& grid_kw) override {
    for_each(count(flows_), [&](int index) { flows_[index].linearise(grid_kw); });
    std::ranges::fill(assessment_.port_kw, 0.0);
    std::ranges::fill(assessment_.slot_violation, -kNoLimit);
    assessment_.violation_worth = 0;
    assessment_.hopeless = false;
    for (const LinearisedFlow& flow : flows_) assess_flow(flow);

    port_tolerance_kw_ = port_tolerance_kw(inputs_.grid, assessment_.port_kw);
    for (int slot = 0; slot < slots_; ++slot) {
      const double excess_kw = inputs_.port.excess_kw(slot, assessment_.port_kw[slot]);
      double& violation = assessment_.slot_violation[slot];
      violation = std::max(violation, excess_kw / port_tolerance_kw_);
      if (excess_kw <= 0) continue;
      assessment_.violation_worth += excess_kw * std::abs(plan_port_.limit_price[slot]);
    }
    assessment_.violation = std::ranges::max(assessment_.slot_violation);
    return assessment_;
  }

  void opening_prices(Matrix& price_per_kwh) override {
    std::ranges::copy(inputs_.market.prices(), port_.price.begin());
    port_.power_kw = assessment_.port_kw;
    std::ranges::fill(port_.limit_price, 0.0);
    plan_port_ = port_;
    for_each_limit([](int /*slot*/, WorkingLimit& limit) { limit.price = limit.plan_price = 0; });
    prove_bound(price_per_kwh);
  }

  // Each iteration clears the port against the trees' present active limits, and then corrects
  // those. The later ones only drop limits, so they end, and with no negative price.
  void step(const Matrix& relaxed_kw, std::span<const double> penalty_per_kwh,
            Matrix& price_per_kwh) override {
    if (is_repairing_) widen_margins();
    for_each(count(flows_), [&](int index) {
      LinearisedFlow& flow = flows_[index];
      flow.begin_step(relaxed_kw, price_per_kwh, flow.slots().load(penalty_per_kwh));
    });
    for (int iteration = 0; iteration < tuning::kMostIterations; ++iteration) {
      clear_ports();
      if (iteration == 0 && !is_repairing_) step_market();
      const double changed = sum_over_flows([&](LinearisedFlow& flow) {
        return flow.iterate(flow.slots().load(port_.price), iteration < tuning::kAddingIterations);
      });
      if (changed == 0) break;
    }
    flows_value_ = sum_over_flows([&](LinearisedFlow& flow) {
      return flow.finish_step(flow.slots().load(port_.price), price_per_kwh);
    });
    if (is_repairing_) return;
    plan_port_ = port_;
    for_each_limit([](int /*slot*/, WorkingLimit& limit) { limit.plan_price = limit.price; });
  }

  void begin_repair(double margin_share) override {
    is_repairing_ = true;
    margin_share_ = margin_share;
  }

  void end_repair(Matrix& price_per_kwh) override {
    is_repairing_ = false;
    port_ = plan_port_;
    std::ranges::fill(port_margin_kw_, 0.0);
    for_each_limit([](int /*slot*/, WorkingLimit& limit) {
      limit.price = limit.plan_price;
      limit.margin = 0;
    });
    prove_bound(price_per_kwh);
  }

  double bound() const override {
    double bound = flows_value_;
    for (int slot = 0; slot < slots_; ++slot) {
      bound += port_.price[slot] * assessment_.port_kw[slot] -
               (port_.price[slot] - inputs_.market.prices()[slot]) * port_.power_kw[slot] +
               inputs_.port.deviation_per_hour(slot, port_.power_kw[slot]);
    }
    return bound;
  }

  double prove_bound(Matrix& price_per_kwh) override {
    std::ranges::fill(limit_share_, 1.0);
    const double estimate =
        std::exchange(flows_value_, write_exact_prices(port_.price, price_per_kwh));
    const double proven = bound();
    flows_value_ = estimate;
    return proven;
  }

  bool bound_is_global() override {
    return sum_over_flows([&](LinearisedFlow& flow) {
             return !flow.is_globally_optimal(flow.slots().load(port_.price));
           }) == 0;
  }

  // Slots that meet their limits are left out: their slack would only weaken the proof.
  ExcessSum excess_sum(Matrix& price) override {
    ExcessSum sum;
    for (int slot = 0; slot < slots_; ++slot) {
      limit_share_[slot] = assessment_.slot_violation[slot] > 1 ? 1 : 0;
      broken_price_[slot] = limit_share_[slot] * port_.limit_price[slot];
      sum.constant += broken_price_[slot] * (assessment_.port_kw[slot] - port_.power_kw[slot]);
      sum.tolerated += std::abs(broken_price_[slot]) * port_tolerance_kw_;
    }
    for_each_limit([&](int slot, const WorkingLimit& limit) {
      sum.tolerated += limit_share_[slot] * limit.price * tolerance_of(limit.constraint.limit);
    });
    sum.constant += write_exact_prices(broken_price_, price);
    return sum;
  }

  void shadow_prices(ShadowPrices& prices) const override {
    prices.port_per_kwh = plan_port_.price;
    prices.limits.clear();
    for (const LinearisedFlow& flow : flows_) add_limit_prices(flow, prices.limits);
  }

  double curvature() const override { return curvature_; }

 private:
  // For each slot, where the port was cleared.
  struct ClearedPort {
    Series price;
    Series power_kw;
    Series limit_price;  // The part of the price that the port's own limit adds.
  };

  template <class Body>
  void for_each(int tasks, const Body& body) const {
    if (use_threads_) return parallel_for(tasks, body);
    for (int task = 0; task < tasks; ++task) body(task);
  }

  template <class Term>
  double sum_over_flows(const Term& term) {
    for_each(count(flows_), [&](int index) { flow_values_[index] = term(flows_[index]); });
    return std::accumulate(flow_values_.begin(), flow_values_.end(), 0.0);
  }

  template <class Visit>
  void for_each_limit(const Visit& visit) {
    for (LinearisedFlow& flow : flows_) {
      for (int lane = 0; lane < flow.slots().size; ++lane) {
        for (WorkingLimit& limit : flow.working_set().in(lane)) {
          visit(flow.slots().first + lane, limit);
        }
      }
    }
  }

  void assess_flow(const LinearisedFlow& flow) {
    assessment_.hopeless = assessment_.hopeless || flow.is_hopeless();
    for (int lane = 0; lane < flow.slots().size; ++lane) {
      const int slot = flow.slots().first + lane;
      assessment_.port_kw[slot] += flow.port_kw()[lane];
      double& violation = assessment_.slot_violation[slot];
      violation = std::max(violation, flow.violation()[lane]);
      for (const WorkingLimit& limit : flow.working_set().in(lane)) {
        assessment_.violation_worth += limit.plan_price * std::max(limit.excess, 0.0);
      }
    }
  }

  // Homes reach a limit only in the long run, so a repair aims past each one that they break.
  void widen_margins() {
    const auto widened = [&](double margin, double excess, double tolerance) {
      if (excess <= tuning::kUsableTolerance * tolerance) return margin;
      return std::max(margin, std::min(margin_share_ * excess, tuning::kLargestMargin * tolerance));
    };
    for_each_limit([&](int /*slot*/, WorkingLimit& limit) {
      limit.margin = widened(limit.margin, limit.excess, tolerance_of(limit.constraint.limit));
    });
    for (int slot = 0; slot < slots_; ++slot) {
      const double range_kw = inputs_.port.highest_kw(slot) - inputs_.port.lowest_kw(slot);
      const double excess_kw = inputs_.port.excess_kw(slot, assessment_.port_kw[slot]);
      port_margin_kw_[slot] =
          std::min(widened(port_margin_kw_[slot], excess_kw, port_tolerance_kw_), range_kw / 2);
    }
  }

  // The market is told the steepest that the port's answer gets, so it cannot overshoot. Where no
  // limit flattens that answer, one pass is exact.
  void step_market() {
    for (int pass = 0; pass < tuning::kMostMarketPasses; ++pass) {
      inputs_.market.step(port_.power_kw, slope_);
      if (!clear_ports()) return;
    }
  }

  // Returns whether a binding limit flattens some slot's answer.
  bool clear_ports() {
    bool is_flattened = false;
    for (int block = 0; block < blocks_; ++block) {
      PortResponse response;
      Lanes unlimited_slope{};
      for (int index = block; index < count(flows_); index += blocks_) {
        add_scaled(response.free_kw, 1, flows_[index].port_response().free_kw);
        add_scaled(response.slope, 1, flows_[index].port_response().slope);
        add_scaled(unlimited_slope, 1, flows_[index].unlimited_slope());
      }
      const SlotBlock slots = SlotBlock::number(block, slots_);
      for (int lane = 0; lane < slots.size; ++lane) {
        const double slope =
            clear_slot(slots.first + lane, response.free_kw[lane], response.slope[lane]);
        slope_[slots.first + lane] = unlimited_slope[lane];
        if (unlimited_slope[lane] == 0) hold_rigid_port(slots.first + lane);
        is_flattened = is_flattened || slope < (1 - kSlopeRounding) * unlimited_slope[lane];
      }
    }
    return is_flattened;
  }

  // Returns the slope of the port's answer to the market.
  double clear_slot(int slot, double free_kw, double slope) {
    const double market_price = inputs_.market.prices()[slot];
    const PortAnswer answer =
        clear_port(inputs_.port, slot, {free_kw, slope}, market_price, port_margin_kw_[slot]);
    port_.price[slot] = answer.price_per_kwh;
    port_.power_kw[slot] = answer.port_kw;
    port_.limit_price[slot] = answer.is_at_limit ? answer.price_per_kwh - market_price : 0;
    return answer.slope;
  }

  void hold_rigid_port(int slot) {
    const double excess_kw = assessment_.port_kw[slot] - port_.power_kw[slot];
    const bool is_broken = std::abs(excess_kw) > port_tolerance_kw_;
    port_.limit_price[slot] = is_broken ? std::copysign(kRigidPortPrice, excess_kw) : 0;
    if (!is_broken) port_.power_kw[slot] = assessment_.port_kw[slot];
  }

  double write_exact_prices(std::span<const double> port_price, Matrix& price) {
    return sum_over_flows([&](LinearisedFlow& flow) {
      return flow.write_exact_prices(flow.slots().load(port_price), flow.slots().load(limit_share_),
                                     price);
    });
  }

  AggregatorInputs inputs_;
  int slots_;
  int blocks_;
  bool use_threads_ = false;
  bool is_repairing_ = false;
  double margin_share_ = 0;
  double curvature_ = 0;
  std::vector<LinearTree> linear_trees_;
  std::vector<LinearisedFlow> flows_;  // Tree by tree, and within each, block by block.
  Assessment assessment_;
  double port_tolerance_kw_ = 0;
  double flows_value_ = 0;  // Their part of the last step's bound.

  ClearedPort port_;
  ClearedPort plan_port_;  // The same, but for a repair.
  Series port_margin_kw_;
  Series slope_;
  Series broken_price_;  // The port's limit_price, in the slots that break a limit.
  Series limit_share_;   // 1 where write_exact_prices() is to add the limits' prices, or 0.
  std::vector<double> flow_values_;
};

}  // namespace

std::unique_ptr<Aggregator> make_ac_aggregator(const AggregatorInputs& inputs) {
  return std::make_unique<AcAggregator>(inputs);
}

}  // namespace sunflock::internal
