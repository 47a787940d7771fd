#include "engine/solver/admm.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

double sum_of_sizes(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum;
}

}  // namespace

Admm::Admm(Fleet& fleet, Aggregator& aggregator, const AggregatorInputs& inputs, double slot_hours,
           Matrix start_price_per_kwh, PastCost past)
    : fleet_(fleet),
      aggregator_(aggregator),
      inputs_(inputs),
      slot_hours_(slot_hours),
      past_(past),
      signal_{.price_per_kwh = std::move(start_price_per_kwh),
              .penalty_per_kwh = Series(fleet.proposal().grid_kw.columns()),
              .restart = true,
              .mode_pull = tuning::kModePull,
              .turns = tuning::kTurns},
      penalty_before_repair_(signal_.penalty_per_kwh),
      consensus_kw_(fleet.proposal().grid_kw),
      relaxed_kw_(consensus_kw_),
      last_price_(consensus_kw_),
      residuals_{signal_.penalty_per_kwh, signal_.penalty_per_kwh} {
  value_proposal();
  if (signal_.price_per_kwh.empty()) {
    signal_.price_per_kwh = consensus_kw_;
    aggregator_.opening_prices(signal_.price_per_kwh);
  }
  price_scale_ = find_price_scale();
  if (inputs.fleet.flexible_homes > 0) {
    mean_weight_kw_ = sum_of_sizes(inputs.fleet.weight_kw) / inputs.fleet.flexible_homes;
  }
}

// The market's prices, unless the bills show that the tariffs are far larger.
double Admm::find_price_scale() const {
  const std::span<const double> prices = inputs_.market.prices();
  const double energy_kwh = slot_hours_ * sum_of_sizes(consensus_kw_.values());
  const double tariff = energy_kwh > 0 ? std::abs(fleet_.proposal().bills) / energy_kwh : 0;
  const double scale = std::max(sum_of_sizes(prices) / count(prices), tariff / 2);
  return scale > 0 ? scale : 1;
}

void Admm::set_penalty(std::span<const double> penalty_per_kwh) {
  std::ranges::copy(penalty_per_kwh, signal_.penalty_per_kwh.begin());
}

// With x the homes' power, z the consensus, y the prices, k the penalty and S the weights:
void Admm::run_round(ModeStep modes) {
  step_homes(modes);   // x = argmin bills + y x + k / (2 S) (x - z)^2                       (47)
  value_proposal();    // The objective and the limits at x, on the network model.
  step_aggregator();   // w = z + relaxation (x - z), and y' prices what is best near w  (48), (49)
  update_consensus();  // z = w + S / k (y - y'), and the residuals                    (50), (51)
}

void Admm::price_start() {
  for (int step = 0; step < tuning::kStartPricingSteps; ++step) {
    if (step > 0) signal_.price_per_kwh = last_price_;
    step_aggregator();
  }
}

void Admm::begin_repair(double margin_share) {
  penalty_before_repair_ = signal_.penalty_per_kwh;
  std::ranges::fill(signal_.penalty_per_kwh, tuning::kRepairPenaltyMultiple * price_scale_);
  signal_.restart = true;
  aggregator_.begin_repair(margin_share);
}

void Admm::end_repair() {
  set_penalty(penalty_before_repair_);
  signal_.restart = true;
  aggregator_.end_repair(signal_.price_per_kwh);
}

void Admm::price_proposal() {
  consensus_kw_ = fleet_.proposal().grid_kw;
  step_aggregator();
}

// A price of minus the penalty asks a home for its weight in extra power, which is more than its
// solar. In the modes of its idle schedule it cannot charge, so it stops at its load.
void Admm::propose_idle(const std::vector<bool>& without_solar) {
  const double penalty = signal_.penalty_per_kwh.front();
  for (int site = 0; site < signal_.price_per_kwh.rows(); ++site) {
    std::ranges::transform(without_solar, signal_.price_per_kwh.row(site).begin(),
                           [&](bool is_dark) { return is_dark ? -2 * penalty : 0; });
  }
  signal_.restart = true;
  const double mode_pull = std::exchange(signal_.mode_pull, 0);
  step_homes({Modes::match});
  signal_.mode_pull = mode_pull;
  value_proposal();
}

void Admm::step_homes(ModeStep modes) {
  signal_.modes = modes.modes;
  signal_.turn = modes.turn;
  if (signal_.restart) consensus_kw_ = fleet_.proposal().grid_kw;
  fleet_.respond(signal_);
  signal_.restart = false;
}

void Admm::value_proposal() {
  const Proposal& proposal = fleet_.proposal();
  const Assessment& assessment = aggregator_.assess(proposal.grid_kw);
  assessment_ = &assessment;
  const double market_cost = inputs_.market.cost(assessment.port_kw);
  const double outside =
      market_cost + past_.total() + inputs_.port.deviation_cost(assessment.port_kw, slot_hours_);
  const double objective = proposal.bills + proposal.wear_cost + outside;
  valuation_ = {objective,
                proposal.relaxed_cost + outside,
                gap_scale(objective, past_.bills + proposal.bills, market_cost),
                assessment.violation,
                slot_hours_ * assessment.violation_worth,
                slot_hours_ * assessment.invented_losses_kw};
}

void Admm::step_aggregator() {
  const std::span<const double> proposed = fleet_.proposal().grid_kw.values();
  const std::span<const double> consensus = consensus_kw_.values();
  const std::span<double> relaxed = relaxed_kw_.values();
  for (std::size_t at = 0; at < relaxed.size(); ++at) {
    relaxed[at] = consensus[at] + signal_.relaxation * (proposed[at] - consensus[at]);
  }
  last_price_ = signal_.price_per_kwh;
  aggregator_.step(relaxed_kw_, signal_.penalty_per_kwh, signal_.price_per_kwh);
}

// A home's consensus moves by  a d + weight * shift,  with a the relaxation and d its proposal less
// its last consensus. So the homes' sum of d^2 / weight is all that the residuals need from them.
void Admm::update_consensus() {
  const Proposal& proposal = fleet_.proposal();
  const double a = signal_.relaxation;
  const int slots = count(signal_.penalty_per_kwh);
  for (int slot = 0; slot < slots; ++slot) {
    residuals_.primal[slot] = (1 - a) * (1 - a) * proposal.movement_kw[slot];
    residuals_.dual[slot] = a * a * proposal.movement_kw[slot];
  }
  for (int site = 0; site < consensus_kw_.rows(); ++site) {
    vectorised([&] { update_consensus_at(site); });
  }
  for (Series* sums : {&residuals_.primal, &residuals_.dual}) {
    for (double& sum : *sums) sum = std::max(sum, 0.0);
  }
}

void Admm::update_consensus_at(int site) {
  const double a = signal_.relaxation;
  const double weight_kw = inputs_.fleet.weight_kw[site];
  const std::span<const double> proposed = fleet_.proposal().grid_kw.row(site);
  const std::span<const double> relaxed = relaxed_kw_.row(site);
  const std::span<const double> last_price = last_price_.row(site);
  const std::span<const double> price = signal_.price_per_kwh.row(site);
  const std::span<double> consensus = consensus_kw_.row(site);
#pragma omp simd
  for (std::size_t slot = 0; slot < consensus.size(); ++slot) {
    const double shift = (last_price[slot] - price[slot]) / signal_.penalty_per_kwh[slot];
    const double d = proposed[slot] - consensus[slot];
    residuals_.primal[slot] += shift * (weight_kw * shift - 2 * (1 - a) * d);
    residuals_.dual[slot] += shift * (weight_kw * shift + 2 * a * d);
    consensus[slot] = relaxed[slot] + weight_kw * shift;
  }
}

// These are the paper's norms where the homes weigh the same, and weighted norms otherwise.
double Admm::primal_residual_kw() const {
  return std::sqrt(mean_weight_kw_ * sum_of_sizes(residuals_.primal));
}

double Admm::dual_residual_per_kwh() const {
  double sum = 0;
  for (int slot = 0; slot < count(residuals_.dual); ++slot) {
    sum += signal_.penalty_per_kwh[slot] * signal_.penalty_per_kwh[slot] * residuals_.dual[slot];
  }
  return std::sqrt(sum / mean_weight_kw_);
}

double Admm::aggregator_bound() const {
  return slot_hours_ * aggregator_.bound() + inputs_.market.past_cost() + past_.total();
}

double Admm::aggregator_gap() const {
  const Proposal& proposal = fleet_.proposal();
  return valuation_.relaxed_objective - proposal.relaxed_cost - aggregator_bound() -
         slot_hours_ * dot(signal_.price_per_kwh.values(), proposal.grid_kw.values());
}

// Leaves the prices at which it holds in last_price_.
double Admm::prove_aggregator_bound() {
  Matrix& price = last_price_ = signal_.price_per_kwh;
  return slot_hours_ * aggregator_.prove_bound(price) + inputs_.market.past_cost() + past_.total();
}

Bounds Admm::bounds() {
  const double aggregator = prove_aggregator_bound();
  const LeastCost homes = fleet_.least_cost(last_price_);
  return {homes.relaxed + aggregator, homes.fixed + aggregator, aggregator_.bound_is_global()};
}

Bounds Admm::integer_bounds() {
  const double aggregator = prove_aggregator_bound();
  const double bound = fleet_.least_integer_cost(last_price_) + aggregator;
  return {bound, bound, aggregator_.bound_is_global()};
}

// The homes take the port's limits as limits on their sum, and so must not pay for them too.
bool Admm::search_jointly(const Matrix& kept_kw, JointTerms terms) {
  ShadowPrices prices;
  aggregator_.shadow_prices(prices);
  terms.price_per_kwh = signal_.price_per_kwh;
  const Series& port_kw = aggregator_.assess(kept_kw).port_kw;
  double least_room_kw = kNoLimit;
  for (int slot = 0; slot < count(port_kw); ++slot) {
    terms.down_kw.push_back(std::max(port_kw[slot] - inputs_.port.lowest_kw(slot), 0.0));
    terms.up_kw.push_back(std::max(inputs_.port.highest_kw(slot) - port_kw[slot], 0.0));
    least_room_kw = std::min({least_room_kw, terms.down_kw.back(), terms.up_kw.back()});
    const double deviation = inputs_.port.deviation_per_kwh();
    const double extra = prices.port_per_kwh[slot] - inputs_.market.prices()[slot];
    const double limit_price = extra - std::clamp(extra, -deviation, deviation);
    for (int site = 0; site < kept_kw.rows(); ++site) {
      terms.price_per_kwh(site, slot) -= limit_price;
    }
  }
  const bool has_found = least_room_kw < mean_weight_kw_ && fleet_.search_jointly(terms);
  signal_.restart = signal_.restart || has_found;
  value_proposal();
  return has_found;
}

// Sends the homes the excesses' gradient, as a price so large that their bills do not count. If
// even their best answer leaves more than is tolerated, no plan exists. The proposal must be near
// that answer too: then it breaks the limits about as little as any, and the linearisation holds.
bool Admm::proves_infeasible() {
  Matrix& price = last_price_;
  const ExcessSum sum = aggregator_.excess_sum(price);
  const Proposal& proposal = fleet_.proposal();
  const double present = sum.constant + dot(price.values(), proposal.grid_kw.values());
  if (!(present > sum.tolerated)) return false;

  const double largest = largest_size(price.values());
  if (largest == 0) return true;
  const double factor = tuning::kProofPriceMultiple * price_scale_ / largest;
  for (double& value : price.values()) value *= factor;
  const double priced = fleet_.least_cost(price).relaxed - proposal.relaxed_cost;
  const double least = sum.constant + priced / (factor * slot_hours_);
  return least > sum.tolerated && least > tuning::kProofNearness * present;
}

}  // namespace sunflock::internal
