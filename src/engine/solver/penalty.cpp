#include "engine/solver/penalty.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sunflock::internal {

AdaptivePenalty::AdaptivePenalty(double price_scale, double curvature, const Matrix& price_per_kwh,
                                 std::span<const double> start_per_kwh)
    : least_curvature_(curvature),
      curvature_(curvature),
      base_per_kwh_(tuning::kBasePenaltyShare * price_scale),
      per_kwh_(price_per_kwh.columns()),
      balanced_per_kwh_(per_kwh_.size(), base_per_kwh_),
      largest_price_(per_kwh_.size()),
      recent_{largest_price_, largest_price_} {
  for (int slot = 0; slot < std::min(count(start_per_kwh), count(per_kwh_)); ++slot) {
    balanced_per_kwh_[slot] = std::max(start_per_kwh[slot], base_per_kwh_);
  }
  update(price_per_kwh);
}

void AdaptivePenalty::adapt(const Residuals& residuals, const Matrix& price_per_kwh) {
  if (ramp_ == 1) {
    ++rounds_;
    check_stability(residuals);
    balance(residuals);
  }
  ramp_ = 1;
  update(price_per_kwh);
}

void AdaptivePenalty::ramp(const Matrix& price_per_kwh) {
  ramp_ *= tuning::kRampRate;
  update(price_per_kwh);
}

void AdaptivePenalty::balance(const Residuals& residuals) {
  for (int slot = 0; slot < count(per_kwh_); ++slot) {
    recent_.primal[slot] += residuals.primal[slot];
    recent_.dual[slot] += residuals.dual[slot];
  }
  if (rounds_ % tuning::kBalanceRounds != 0) return;

  for (int slot = 0; slot < count(per_kwh_); ++slot) {
    const double primal = std::exchange(recent_.primal[slot], 0);
    const double dual = std::exchange(recent_.dual[slot], 0);
    double& balanced = balanced_per_kwh_[slot];
    if (primal > tuning::kImbalance * dual) {
      balanced = tuning::kPenaltyRise * per_kwh_[slot];
    } else {
      const double fall =
          dual > tuning::kImbalance * primal ? tuning::kPenaltyRise : tuning::kPenaltyDecay;
      balanced = std::max(balanced / fall, base_per_kwh_);
    }
  }
}

// The curvature was estimated at 1 pu, and grows as the voltage sags. A combined residual that
// keeps rising and does not fade shows that the estimate was too low. Homes that change
// their modes look the same for a while, so the estimate comes back down.
void AdaptivePenalty::check_stability(const Residuals& residuals) {
  double combined = 0;
  for (int slot = 0; slot < count(per_kwh_); ++slot) {
    combined += per_kwh_[slot] * (residuals.primal[slot] + residuals.dual[slot]);
  }
  rises_ += combined > last_combined_ ? 1 : 0;
  last_combined_ = combined;
  mean_combined_ += combined / tuning::kStabilityRounds;
  if (rounds_ % tuning::kStabilityRounds != 0) return;

  const bool persists = mean_combined_ > tuning::kUnstablePersistence * earlier_combined_;
  if (persists && 3 * rises_ > tuning::kStabilityRounds) {
    curvature_ *= 2;
  } else {
    curvature_ = std::max(curvature_ / tuning::kPenaltyDecay, least_curvature_);
  }
  earlier_combined_ = std::exchange(mean_combined_, 0);
  rises_ = 0;
}

void AdaptivePenalty::update(const Matrix& price_per_kwh) {
  std::ranges::fill(largest_price_, 0.0);
  for (int site = 0; site < price_per_kwh.rows(); ++site) {
    const std::span<const double> prices = price_per_kwh.row(site);
    for (int slot = 0; slot < count(prices); ++slot) {
      largest_price_[slot] = std::max(largest_price_[slot], std::abs(prices[slot]));
    }
  }
  for (int slot = 0; slot < count(per_kwh_); ++slot) {
    const double penalty = std::max(balanced_per_kwh_[slot], curvature_ * largest_price_[slot]);
    per_kwh_[slot] = std::min(ramp_ * penalty, tuning::kLargestPenaltyMultiple * base_per_kwh_);
  }
}

}  // namespace sunflock::internal
