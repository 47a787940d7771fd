#include "engine/solver/ac/ac_aggregator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/network/tolerances.hpp"
#include "engine/solver/ac/linearised_flow.hpp"
#include "engine/solver/ac/loss_curvature.hpp"
#include "engine/solver/tuning.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kTerminalsWorthThreads = 60;

// A port that no home can move still needs a price, and a large one, where it breaks its limit.
constexpr double kRigidPortPrice = 1e9;

class AcAggregator final : public Aggregator {
 public:
  explicit AcAggregator(const AggregatorInputs& inputs)
      : inputs_(inputs),
        slots_(inputs.fleet.reactive_kvar.columns()),
        blocks_(SlotBlock::count_for(slots_)),
        port_price_(slots_),
        answer_kw_(slots_),
        slope_(slots_),
        flattening_(slots_),
        excess_price_(slots_),
        broken_price_(slots_),
        limit_share_(slots_),
        tree_flow_values_(blocks_ * inputs.trees.size()) {
    assessment_.port_kw.resize(slots_);
    tree_flows_.reserve(tree_flow_values_.size());
    int terminals = 0;
    for (const RadialTree& tree : inputs.trees) {
      curvature_ = std::max(curvature_, loss_curvature(tree, inputs.fleet.weight_kw));
      terminals += tree.terminals();
      for (int block = 0; block < blocks_; ++block) {
        tree_flows_.emplace_back(inputs, tree, SlotBlock::number(block, slots_));
      }
    }
    int most_limits = 0;
    for (const LinearisedFlow& tree_flow : tree_flows_) {
      most_limits = std::max(most_limits, tree_flow.working_set().capacity());
    }
    for (int block = 0; block < blocks_; ++block) {
      qps_.emplace_back(most_limits, SmallQp::Domain::orthant);
    }
    use_threads_ = terminals >= kTerminalsWorthThreads;
  }

  const Assessment& assess(const Matrix& grid_kw) override {
    for_each(count(tree_flows_), [&](int tree_flow) { tree_flows_[tree_flow].linearise(grid_kw); });
    std::ranges::fill(assessment_.port_kw, 0.0);
    assessment_.violation = -kNoLimit;
    assessment_.violation_worth = 0;
    assessment_.hopeless = false;
    for (const LinearisedFlow& tree_flow : tree_flows_) assess_tree_flow(tree_flow);

    port_tolerance_kw_ = port_tolerance_kw(inputs_.grid, assessment_.port_kw);
    for (int slot = 0; slot < slots_; ++slot) {
      const double excess_kw = inputs_.port.excess_kw(slot, assessment_.port_kw[slot]);
      assessment_.violation = std::max(assessment_.violation, excess_kw / port_tolerance_kw_);
      if (excess_kw > 0) assessment_.violation_worth += excess_kw * std::abs(excess_price_[slot]);
    }
    return assessment_;
  }

  void opening_prices(Matrix& price_per_kwh) override {
    std::ranges::fill(limit_share_, 0.0);
    write_prices(inputs_.market.prices(), price_per_kwh);
  }

  void step(const Matrix& relaxed_kw, std::span<const double> penalty_per_kwh,
            Matrix& price_per_kwh) override {
    for_each(count(tree_flows_), [&](int index) {
      LinearisedFlow& tree_flow = tree_flows_[index];
      tree_flow.prepare_step(relaxed_kw, price_per_kwh,
                             tree_flow.tree_flow().slots().load(penalty_per_kwh));
    });
    answer_market();
    // Where no limit flattens the port's answer, one pass is exact.
    for (int pass = 0; pass == 0 || (pass < tuning::kMostMarketPasses && answer_is_flattened());
         ++pass) {
      inputs_.market.step(answer_kw_, slope_);
      answer_market();
    }
    std::ranges::fill(limit_share_, 1.0);
    bound_value_ = write_prices(port_price_, price_per_kwh);
  }

  double bound() const override {
    double bound = bound_value_;
    for (int slot = 0; slot < slots_; ++slot) {
      bound += port_price_[slot] * assessment_.port_kw[slot] -
               (port_price_[slot] - inputs_.market.prices()[slot]) * answer_kw_[slot] +
               inputs_.port.deviation_per_hour(slot, answer_kw_[slot]);
    }
    return bound;
  }

  bool bound_is_global() override {
    for_each(count(tree_flows_), [&](int index) {
      LinearisedFlow& tree_flow = tree_flows_[index];
      tree_flow_values_[index] =
          tree_flow.is_globally_optimal(tree_flow.tree_flow().slots().load(port_price_)) ? 1 : 0;
    });
    return std::ranges::count(tree_flow_values_, 0.0) == 0;
  }

  // Slots that meet their limits are left out: their slack would only weaken the proof.
  ExcessSum excess_sum(Matrix& price) override {
    for (int slot = 0; slot < slots_; ++slot) {
      const double excess_kw = inputs_.port.excess_kw(slot, assessment_.port_kw[slot]);
      limit_share_[slot] = excess_kw > port_tolerance_kw_ ? 1 : 0;
    }
    for_each_working_limit(
        [&](const TreeFlow& /*tree_flow*/, int slot, const WorkingLimit& working) {
          if (working.excess > tolerance_of(working.constraint.limit)) limit_share_[slot] = 1;
        });

    ExcessSum sum;
    for (int slot = 0; slot < slots_; ++slot) {
      broken_price_[slot] = limit_share_[slot] * excess_price_[slot];
      sum.constant += broken_price_[slot] * (assessment_.port_kw[slot] - answer_kw_[slot]);
      sum.tolerated += std::abs(broken_price_[slot]) * port_tolerance_kw_;
    }
    for_each_working_limit([&](const TreeFlow& /*tree_flow*/, int slot,
                               const WorkingLimit& working) {
      sum.tolerated += limit_share_[slot] * working.price * tolerance_of(working.constraint.limit);
    });
    sum.constant += write_prices(broken_price_, price);
    return sum;
  }

  void shadow_prices(ShadowPrices& prices) const override {
    prices.port_per_kwh = port_price_;
    prices.limits.clear();
    for_each_working_limit([&](const TreeFlow& tree_flow, int slot, const WorkingLimit& working) {
      if (working.price == 0) return;
      const auto [limit, terminal] = working.constraint;
      const int phases = tree_flow.tree().phases;
      const Node& node = tree_flow.tree().nodes[terminal / phases];
      const int element = limit == Limit::rating ? node.rated_branch : node.bus;
      prices.limits.push_back({limit, element, terminal % phases, slot, working.price});
    });
  }

  double curvature() const override { return curvature_; }

 private:
  template <class Body>
  void for_each(int tasks, const Body& body) const {
    if (use_threads_) return parallel_for(tasks, body);
    for (int task = 0; task < tasks; ++task) body(task);
  }

  template <class Visit>
  void for_each_working_limit(const Visit& visit) const {
    for (const LinearisedFlow& tree_flow : tree_flows_) {
      const SlotBlock slots = tree_flow.tree_flow().slots();
      for (int lane = 0; lane < slots.size; ++lane) {
        for (const WorkingLimit& working : tree_flow.working_set().in(lane)) {
          visit(tree_flow.tree_flow(), slots.first + lane, working);
        }
      }
    }
  }

  void assess_tree_flow(const LinearisedFlow& tree_flow) {
    assessment_.violation = std::max(assessment_.violation, tree_flow.violation());
    assessment_.hopeless = assessment_.hopeless || tree_flow.is_hopeless();
    const SlotBlock slots = tree_flow.tree_flow().slots();
    for (int lane = 0; lane < slots.size; ++lane) {
      assessment_.port_kw[slots.first + lane] += tree_flow.port_kw()[lane];
      for (const WorkingLimit& working : tree_flow.working_set().in(lane)) {
        assessment_.violation_worth += working.price * std::max(working.excess, 0.0);
      }
    }
  }

  void answer_market() {
    for_each(blocks_, [&](int block) {
      const SlotBlock slots = SlotBlock::number(block, slots_);
      for (int lane = 0; lane < slots.size; ++lane) answer_slot(block, lane, slots.first + lane);
    });
  }

  void answer_slot(int block, int lane, int slot) {
    const auto respond = [&](double price_per_kwh) {
      PortAnswer answer{price_per_kwh};
      for (int tree_flow = block; tree_flow < count(tree_flows_); tree_flow += blocks_) {
        tree_flows_[tree_flow].respond(lane, qps_[block], answer);
      }
      return answer;
    };
    const double market_price = inputs_.market.prices()[slot];
    const PortAnswer answer = clear_port(respond, inputs_.port, slot, market_price);
    port_price_[slot] = answer.price_per_kwh;
    answer_kw_[slot] = answer.port_kw;
    const bool at_limit = inputs_.port.excess_kw(slot, answer.port_kw) == 0;
    excess_price_[slot] = at_limit ? answer.price_per_kwh - market_price : 0;

    double unlimited = 0;
    for (int tree_flow = block; tree_flow < count(tree_flows_); tree_flow += blocks_) {
      unlimited += tree_flows_[tree_flow].unlimited_slope()[lane];
    }
    slope_[slot] = unlimited;  // The steepest that the answer gets, so the market cannot overshoot.
    flattening_[slot] = unlimited > 0 ? 1 - answer.slope / unlimited : 0;
    if (unlimited == 0) hold_rigid_port(slot, at_limit);
  }

  void hold_rigid_port(int slot, bool at_limit) {
    const double excess_kw = assessment_.port_kw[slot] - answer_kw_[slot];
    const bool is_broken = at_limit && std::abs(excess_kw) > port_tolerance_kw_;
    excess_price_[slot] = is_broken ? std::copysign(kRigidPortPrice, excess_kw) : 0;
    answer_kw_[slot] = is_broken ? answer_kw_[slot] : assessment_.port_kw[slot];
  }

  bool answer_is_flattened() const {
    return std::ranges::max(flattening_) > tuning::kFlattenedSlopeShare;
  }

  double write_prices(std::span<const double> port_price, Matrix& price) {
    for_each(count(tree_flows_), [&](int index) {
      const SlotBlock slots = tree_flows_[index].tree_flow().slots();
      tree_flow_values_[index] =
          tree_flows_[index].write_prices(slots.load(port_price), slots.load(limit_share_), price);
    });
    return std::accumulate(tree_flow_values_.begin(), tree_flow_values_.end(), 0.0);
  }

  AggregatorInputs inputs_;
  int slots_;
  int blocks_;
  bool use_threads_ = false;
  double curvature_ = 0;
  std::vector<LinearisedFlow> tree_flows_;  // Tree by tree, and within each, block by block.
  std::vector<SmallQp> qps_;                // One for each block.
  Assessment assessment_;
  double port_tolerance_kw_ = 0;
  double bound_value_ = 0;

  Series port_price_;
  Series answer_kw_;
  Series slope_;
  Series flattening_;    // The share of that slope that binding limits take away.
  Series excess_price_;  // The part of the port's price that its limit adds.
  Series broken_price_;  // The same, in the slots that break a limit.
  Series limit_share_;   // 1 where write_prices() is to add the limits' prices, or 0.
  std::vector<double> tree_flow_values_;
};

}  // namespace

std::unique_ptr<Aggregator> make_ac_aggregator(const AggregatorInputs& inputs) {
  return std::make_unique<AcAggregator>(inputs);
}

}  // namespace sunflock::internal
