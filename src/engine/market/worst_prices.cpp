#include "engine/market/worst_prices.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "engine/market/market_cost.hpp"
#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "engine/numerics/mix_rows.hpp"
#include "model/units.hpp"

namespace sunflock::internal {
namespace {

constexpr int kFewDays = 4;  // So many are quicker to drop one by one than to select.

}  // namespace

WorstPrices::WorstPrices(const Market& market)
    : market_(market),
      tail_factor_(1 + market.risk_weight / market.risk_tail),
      by_slot_(market.prices_per_kwh.columns(), market.prices_per_kwh.rows()),
      mean_(mean_prices(market)),
      tail_mean_(mean_.size()),
      day_costs_(by_slot_.columns()),
      day_gains_(by_slot_.columns()),
      ranking_(by_slot_.columns()),
      tail_shares_(
          std::min(static_cast<int>(market.risk_tail * count(ranking_)) + 1, count(ranking_))),
      tail_rows_(tail_shares_.size()),
      thresholds_(2 * mean_.size() + 1),
      trial_{mean_},
      within_{mean_},
      beyond_{mean_} {
  for (int day = 0; day < by_slot_.columns(); ++day) {
    ranking_[day].second = day;
    for (int slot = 0; slot < by_slot_.rows(); ++slot) {
      by_slot_(slot, day) = market.prices_per_kwh(day, slot);
    }
  }
  for (int slot = 0; slot < by_slot_.rows(); ++slot) slot_rows_.push_back(&by_slot_(slot, 0));
  for (int rank = 0; rank < count(tail_shares_); ++rank) {
    tail_shares_[rank] = std::min(market.risk_tail * count(ranking_) - rank, 1.0) / count(ranking_);
  }
}

std::span<const double> WorstPrices::against(std::span<const double> port_kw) {
  mix_rows(day_costs_, port_kw, slot_rows_);
  list_thresholds(port_kw);
  if (!bracket_toll(port_kw)) return within_.prices;
  narrow_toll(port_kw);

  const double share =
      (market_.radius_per_kwh - within_.distance) / (beyond_.distance - within_.distance);
  for (int slot = 0; slot < count(mean_); ++slot) {
    within_.prices[slot] += share * (beyond_.prices[slot] - within_.prices[slot]);
  }
  return within_.prices;
}

void WorstPrices::list_thresholds(std::span<const double> port_kw) {
  for (int slot = 0; slot < count(port_kw); ++slot) {
    thresholds_[2 * slot] = std::abs(port_kw[slot]);
    thresholds_[2 * slot + 1] = tail_factor_ * std::abs(port_kw[slot]);
  }
  thresholds_.back() = 0;
  sorted_thresholds_ = 0;
}

// A usual radius moves only a few slots, so the thresholds are sorted as far as they are asked for.
double WorstPrices::threshold(int index) {
  if (index >= sorted_thresholds_) {
    const auto first = thresholds_.begin() + sorted_thresholds_;
    sorted_thresholds_ = std::min(index + 4, count(thresholds_));
    std::partial_sort(first, thresholds_.begin() + sorted_thresholds_, thresholds_.end(),
                      std::greater<>());
  }
  return thresholds_[index];
}

// Gallops over the thresholds from the last answer. False if no mix is needed: the radius is zero,
// or so large that every price can go to its bound.
bool WorstPrices::bracket_toll(std::span<const double> port_kw) {
  const int last = count(thresholds_) - 1;
  const auto is_beyond = [&](int index) {
    try_toll(port_kw, threshold(index));
    return file_trial();
  };
  if (market_.radius_per_kwh == 0) return is_beyond(0);  // Nothing moves at the highest toll.

  int index = moved_last_time_;
  if (is_beyond(index)) {
    for (int stride = 1; is_beyond(index = std::max(index - stride, 0));) stride *= 2;
    moved_last_time_ = index;
    return true;
  }
  for (int stride = 1; index < last; stride *= 2) {
    moved_last_time_ = index;
    index = std::min(index + stride, last);
    if (is_beyond(index)) return true;
  }
  return false;
}

// Each attack is a line under the convex function; try the toll where the two best lines cross.
void WorstPrices::narrow_toll(std::span<const double> port_kw) {
  for (int cuts = 0; cuts < 200; ++cuts) {
    const double toll =
        std::max((beyond_.cost - within_.cost) / (beyond_.distance - within_.distance), 0.0);
    const double known = within_.cost - toll * within_.distance;
    try_toll(port_kw, toll);
    const double rounding = 1e-13 * (std::abs(trial_.cost) + toll * trial_.distance);
    if (trial_.cost - toll * trial_.distance <= known + rounding) return;
    file_trial();
  }
}

// Returns whether the trial went beyond the radius.
bool WorstPrices::file_trial() {
  const bool is_beyond = trial_.distance > market_.radius_per_kwh;
  std::swap(trial_, is_beyond ? beyond_ : within_);
  return is_beyond;
}

void WorstPrices::try_toll(std::span<const double> port_kw, double toll) {
  choose_tail(port_kw, toll);
  const double tail = market_.risk_tail;
  trial_.distance = 0;
  for (int slot = 0; slot < count(mean_); ++slot) {
    const double size = std::abs(port_kw[slot]);
    const double bound = port_kw[slot] > 0 ? market_.cap_per_kwh : market_.floor_per_kwh;
    const double rest_mean = mean_[slot] - tail_mean_[slot];
    const double tail_move = tail_factor_ * size > toll ? tail * bound - tail_mean_[slot] : 0;
    const double rest_move = size > toll ? (1 - tail) * bound - rest_mean : 0;
    trial_.prices[slot] = tail_factor_ * (tail_mean_[slot] + tail_move) + rest_mean + rest_move;
    trial_.distance += std::abs(tail_move) + std::abs(rest_move);
  }
  trial_.cost = dot(trial_.prices, port_kw);
}

void WorstPrices::choose_tail(std::span<const double> port_kw, double toll) {
  if (market_.risk_weight == 0) {
    std::ranges::fill(tail_mean_, 0.0);
    return add_scaled(tail_mean_, market_.risk_tail, mean_);
  }
  vectorised([&] { find_day_gains(port_kw, toll); });
  rank_days(count(tail_rows_) - 1);
  for (int rank = 0; rank < count(tail_rows_); ++rank) {
    tail_rows_[rank] = market_.prices_per_kwh.row(ranking_[rank].second).data();
  }
  mix_rows(tail_mean_, tail_shares_, tail_rows_);
}

// What each day gains from being in the tail, less a constant.
void WorstPrices::find_day_gains(std::span<const double> port_kw, double toll) {
  std::ranges::fill(day_gains_, 0.0);
  add_scaled(day_gains_, tail_factor_ - 1, day_costs_);
  for (int slot = 0; slot < count(mean_); ++slot) {
    const double size = std::abs(port_kw[slot]);
    const double extra = std::max(tail_factor_ * size - toll, 0.0) - std::max(size - toll, 0.0);
    if (extra > 0) add_scaled(day_gains_, -std::copysign(extra, port_kw[slot]), by_slot_.row(slot));
  }
}

// Puts the days that gain most first, with the least of them at `last`. The tail changes little
// from call to call, and a day below all of the last one cannot be in it.
void WorstPrices::rank_days(int last) {
  double least_gain = kNoLimit;
  for (int rank = 0; rank <= last; ++rank) {
    least_gain = std::min(least_gain, day_gains_[ranking_[rank].second]);
  }
  int candidates = 0;
  for (int day = 0; day < count(day_gains_); ++day) {
    if (!(day_gains_[day] < least_gain)) ranking_[candidates++] = {day_gains_[day], day};
  }
  const auto gains_more = [](const auto& left, const auto& right) {
    return left.first > right.first;
  };
  const auto first = ranking_.begin();
  if (candidates > last + kFewDays) {
    return std::nth_element(first, first + last, first + candidates, gains_more);
  }
  for (; candidates > last; --candidates) {
    std::iter_swap(std::max_element(first, first + candidates, gains_more), first + candidates - 1);
  }
}

}  // namespace sunflock::internal
