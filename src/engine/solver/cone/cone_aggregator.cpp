#include "engine/solver/cone/cone_aggregator.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/tolerances.hpp"
#include "engine/solver/cone/cone_slot.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

// The objective is a small difference of bills and sales, so a solve is far finer than the gap.
constexpr double kAccuracyPerGap = 1e-3;
constexpr double kFinestAccuracy = 1e-10;
constexpr double kCoarsestAccuracy = 1e-7;

double mean_size(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return values.empty() ? 0 : sum / count(values);
}

class ConeAggregator final : public Aggregator {
 public:
  ConeAggregator(const AggregatorInputs& inputs, double gap)
      : inputs_(inputs),
        feeder_(inputs.grid, inputs.trees, inputs.fleet.reactive_kvar),
        workspaces_(worker_count(), ConeSlot::Workspace(feeder_.lines, inputs.port)),
        weight_kw_(mean_size(inputs.fleet.weight_kw) * count(inputs.fleet.weight_kw)),
        scale_{.accuracy = std::clamp(kAccuracyPerGap * gap, kFinestAccuracy, kCoarsestAccuracy)},
        consensus_kw_(feeder_.fixed_demand.size()),
        agreed_price_(consensus_kw_),
        asked_kw_(consensus_kw_),
        elasticity_(consensus_kw_),
        slot_sums_(consensus_kw_.size()) {
    assessment_.port_kw = consensus_kw_;
    slots_.reserve(consensus_kw_.size());
    for (int slot = 0; slot < count(consensus_kw_); ++slot)
      slots_.emplace_back(feeder_, inputs, slot);
  }

  const Assessment& assess(const Matrix& grid_kw) override {
    for_slots([&](int slot, ConeSlot::Workspace& space) { slots_[slot].assess(grid_kw, space); });
    assessment_ = {.port_kw = std::move(assessment_.port_kw), .violation = -kNoLimit};
    for (int slot = 0; slot < count(slots_); ++slot) {
      const SlotAssessment& part = slots_[slot].assessment();
      assessment_.port_kw[slot] = part.port_kw;
      assessment_.invented_losses_kw += part.invented_kw;
      assessment_.violation = std::max(assessment_.violation, part.violation);
      assessment_.violation_worth += part.violation_worth;
      assessment_.hopeless = assessment_.hopeless || part.hopeless;
    }
    port_tolerance_kw_ = port_tolerance_kw(inputs_.grid, assessment_.port_kw);
    for (int slot = 0; slot < count(slots_); ++slot) {
      const double excess_kw = port_excess_kw(slot);
      assessment_.violation = std::max(assessment_.violation, excess_kw / port_tolerance_kw_);
      if (excess_kw > 0) assessment_.violation_worth += excess_kw * std::abs(limit_price(slot));
    }
    return assessment_;
  }

  void opening_prices(Matrix& price_per_kwh) override {
    for (int site = 0; site < price_per_kwh.rows(); ++site) {
      std::ranges::copy(inputs_.market.prices(), price_per_kwh.row(site).begin());
    }
  }

  void step(const Matrix& relaxed_kw, std::span<const double> penalty_per_kwh,
            Matrix& price_per_kwh) override {
    if (!has_stepped_) open(relaxed_kw, penalty_per_kwh);
    const std::span<const double> market_price = inputs_.market.prices();
    for (int slot = 0; slot < count(slots_); ++slot) {
      elasticity_[slot] = weight_kw_ / penalty_per_kwh[slot];
      asked_kw_[slot] =
          consensus_kw_[slot] + elasticity_[slot] * (agreed_price_[slot] - market_price[slot]);
    }
    inputs_.market.step(asked_kw_, elasticity_);

    for_slots([&](int slot, ConeSlot::Workspace& space) {
      const SlotProgram program{.price_per_kwh = market_price[slot],
                                .stiffness = 1 / elasticity_[slot],
                                .anchor_kw = consensus_kw_[slot],
                                .scale = scale_};
      slots_[slot].step(program, relaxed_kw, penalty_per_kwh[slot], price_per_kwh, space);
      consensus_kw_[slot] = slots_[slot].port_kw();
      agreed_price_[slot] =
          market_price[slot] + program.stiffness * (consensus_kw_[slot] - program.anchor_kw);
    });
  }

  double bound() const override {
    double value = 0;
    for (int slot = 0; slot < count(slots_); ++slot) {
      value += inputs_.market.prices()[slot] * consensus_kw_[slot] +
               inputs_.port.deviation_per_hour(slot, consensus_kw_[slot]) -
               slots_[slot].sites_worth();
    }
    return value;
  }

  double prove_bound(Matrix& price_per_kwh) override {
    for_slots([&](int slot, ConeSlot::Workspace& space) {
      slot_sums_[slot] = {
          slots_[slot].prove_bound(inputs_.market.prices()[slot], price_per_kwh, space)};
    });
    return total().constant;
  }

  bool bound_is_global() override { return true; }

  // Slots that meet their limits are left out: their slack would only weaken the proof.
  ExcessSum excess_sum(Matrix& price) override {
    price.fill(0);
    for_slots([&](int slot, ConeSlot::Workspace& space) {
      slot_sums_[slot] = {};
      if (slots_[slot].assessment().violation <= 1 && port_excess_kw(slot) <= port_tolerance_kw_) {
        return;
      }
      slot_sums_[slot] = slots_[slot].excess_sum(limit_price(slot), price, space);
      slot_sums_[slot].tolerated += std::abs(limit_price(slot)) * port_tolerance_kw_;
    });
    return total();
  }

  void shadow_prices(ShadowPrices& prices) const override {
    prices.port_per_kwh.resize(slots_.size());
    prices.limits.clear();
    for (int slot = 0; slot < count(slots_); ++slot) {
      prices.port_per_kwh[slot] = slots_[slot].port_price();
      slots_[slot].add_limit_prices(prices.limits);
    }
  }

  double curvature() const override { return 0; }  // The step is exact, so any penalty is stable.

 private:
  template <class Body>
  void for_slots(const Body& body) {
    parallel_for(count(slots_), [&](int slot) { body(slot, workspaces_[worker_index()]); });
  }

  void open(const Matrix& relaxed_kw, std::span<const double> penalty_per_kwh) {
    has_stepped_ = true;
    consensus_kw_ = assessment_.port_kw;
    std::ranges::copy(inputs_.market.prices(), agreed_price_.begin());
    const double power_kw =
        std::max(mean_size(relaxed_kw.values()) * relaxed_kw.rows(), mean_size(consensus_kw_));
    scale_.power_kw = std::max(power_kw, 1.0);
    scale_.price_per_kwh = std::max(mean_size(agreed_price_), mean_size(penalty_per_kwh) / 10);
    if (weight_kw_ == 0) weight_kw_ = scale_.power_kw;
  }

  double port_excess_kw(int slot) const {
    return inputs_.port.excess_kw(slot, assessment_.port_kw[slot]);
  }

  // The part of the port's price that its own terms add.
  double limit_price(int slot) const { return slots_[slot].port_price() - agreed_price_[slot]; }

  ExcessSum total() const {
    ExcessSum sum;
    for (const ExcessSum& part : slot_sums_) {
      sum.constant += part.constant;
      sum.tolerated += part.tolerated;
    }
    return sum;
  }

  AggregatorInputs inputs_;
  ConeFeeder feeder_;
  std::vector<ConeSlot> slots_;
  std::vector<ConeSlot::Workspace> workspaces_;  // One for each thread.
  double weight_kw_;                             // The market's.
  ConeScale scale_;
  bool has_stepped_ = false;
  Assessment assessment_;
  double port_tolerance_kw_ = 0;

  // The market's share of ADMM's state.
  Series consensus_kw_;
  Series agreed_price_;
  Series asked_kw_;
  Series elasticity_;
  std::vector<ExcessSum> slot_sums_;
};

}  // namespace

std::unique_ptr<Aggregator> make_cone_aggregator(const AggregatorInputs& inputs, double gap) {
  return std::make_unique<ConeAggregator>(inputs, gap);
}

}  // namespace sunflock::internal
