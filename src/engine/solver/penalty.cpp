#include "engine/solver/penalty.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sunflock::internal {
namespace {

constexpr double kBaseShare = 0.55;  // Of the case's prices.
constexpr double kRelaxation = 1.6;
constexpr double kLargestMultiple = 1e7;  // Of the base.

constexpr int kBalanceRounds = 3;
constexpr double kImbalance = 9;  // Of squared residuals.
constexpr double kRise = 2.5;
constexpr double kDecay = 1.4;
constexpr double kNegligibleShare = 1e-4;  // Of all slots' residuals.

constexpr double kDampingRate = 1.14;
constexpr double kMostDamping = 300;
constexpr double kDampedRelaxation = 1.5;

constexpr int kStabilityRounds = 20;

}  // namespace

PenaltyTuner::PenaltyTuner(Admm& admm, double curvature)
    : admm_(admm),
      curvature_(curvature),
      base_per_kwh_(kBaseShare * admm.price_scale()),
      balanced_per_kwh_(admm.signal().penalty_per_kwh.size(), base_per_kwh_),
      largest_price_(balanced_per_kwh_.size()),
      recent_{largest_price_, largest_price_} {
  set_terms(1);
}

void PenaltyTuner::tune() {
  if (damping_ == 1) {
    ++rounds_;
    watch_stability();
    balance_residuals();
  }
  damping_ = 1;
  set_terms(kRelaxation);
}

void PenaltyTuner::damp() {
  damping_ = std::min(damping_ * kDampingRate, kMostDamping);
  set_terms(kDampedRelaxation);
}

void PenaltyTuner::balance_residuals() {
  const Series& penalty = admm_.signal().penalty_per_kwh;
  double total = 0;
  for (int slot = 0; slot < count(penalty); ++slot) {
    recent_.primal[slot] += admm_.residuals().primal[slot];
    recent_.dual[slot] += admm_.residuals().dual[slot];
    total += penalty[slot] * (recent_.primal[slot] + recent_.dual[slot]);
  }
  if (rounds_ % kBalanceRounds != 0) return;

  for (int slot = 0; slot < count(penalty); ++slot) {
    const double primal = std::exchange(recent_.primal[slot], 0);
    const double dual = std::exchange(recent_.dual[slot], 0);
    double& balanced = balanced_per_kwh_[slot];
    if (primal > kImbalance * dual && penalty[slot] * primal > kNegligibleShare * total) {
      balanced = kRise * penalty[slot];
    } else {
      balanced = std::max(balanced / (dual > kImbalance * primal ? kRise : kDecay), base_per_kwh_);
    }
  }
}

// The curvature was estimated at 1 pu, and grows as the voltage sags. Unrest that is large, keeps
// rising and does not fade shows that the estimate was too low.
void PenaltyTuner::watch_stability() {
  const Series& penalty = admm_.signal().penalty_per_kwh;
  double unrest = 0;
  for (int slot = 0; slot < count(penalty); ++slot) {
    unrest += penalty[slot] * (admm_.residuals().primal[slot] + admm_.residuals().dual[slot]);
  }
  rises_ += unrest > last_unrest_ ? 1 : 0;
  last_unrest_ = unrest;
  unrest_ += unrest / kStabilityRounds;
  if (rounds_ % kStabilityRounds != 0) return;

  const bool is_large = unrest_ > 1e-4 * admm_.valuation().scale;
  if (is_large && 3 * rises_ > kStabilityRounds && unrest_ > 0.7 * earlier_unrest_) curvature_ *= 2;
  earlier_unrest_ = std::exchange(unrest_, 0);
  rises_ = 0;
}

void PenaltyTuner::set_terms(double relaxation) {
  PriceSignal& signal = admm_.signal();
  std::ranges::fill(largest_price_, 0.0);
  for (int site = 0; site < signal.price_per_kwh.rows(); ++site) {
    const std::span<const double> prices = signal.price_per_kwh.row(site);
    for (int slot = 0; slot < count(prices); ++slot) {
      largest_price_[slot] = std::max(largest_price_[slot], std::abs(prices[slot]));
    }
  }
  for (int slot = 0; slot < count(largest_price_); ++slot) {
    const double penalty = std::max(balanced_per_kwh_[slot], curvature_ * largest_price_[slot]);
    signal.penalty_per_kwh[slot] = std::min(damping_ * penalty, kLargestMultiple * base_per_kwh_);
  }
  signal.relaxation = relaxation;
}

}  // namespace sunflock::internal
