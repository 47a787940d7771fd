#include "engine/market/market_step.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

// The step need not be exact: later rounds go on from the same vertices.
constexpr int kMostNewVertices = 8;
constexpr double kStepAccuracy = 0.1;

int vertex_capacity(const Market& market) {
  return market.prices_per_kwh.columns() + 4 + kMostNewVertices;
}

}  // namespace

MarketStep::MarketStep(const Market& market, double slot_hours,
                       std::span<const double> past_port_kw)
    : worst_(market),
      slot_hours_(slot_hours),
      past_slots_(count(past_port_kw)),
      port_kw_(market.prices_per_kwh.columns()),
      prices_(port_kw_.size()),
      centre_(port_kw_.size()),
      centre_port_(port_kw_.size()),
      answer_kw_(count(port_kw_) - past_slots_),
      root_slope_(answer_kw_.size()),
      vertices_(vertex_capacity(market), count(port_kw_)),
      scaled_(vertices_.rows(), count(answer_kw_)),
      gram_(vertices_.rows(), vertices_.rows()),
      gains_(vertices_.rows()),
      shares_(vertices_.rows()),
      qp_(vertices_.rows()) {
  std::ranges::copy(past_port_kw, port_kw_.begin());
  centre_port_ = port_kw_;
}

double MarketStep::cost(std::span<const double> port_kw) {
  const std::span<const double> vertex = worst_vertex(port_kw);
  add_vertex(vertex);
  if (vertex_count_ == 1) {
    shares_[0] = 1;
    mix_vertices();
  }
  return slot_hours_ * dot(vertex, port_kw_);
}

double MarketStep::past_cost() const {
  return slot_hours_ * dot(std::span(prices_).first(past_slots_), port_kw_);
}

// Maximises  port . (p - centre) - |p - centre|^2 / 2,  in the metric of the slopes, over the mixes
// of the vertices; then asks for the worst vertex at the port's answer, until that adds little.
void MarketStep::step(std::span<const double> port_kw, std::span<const double> slope) {
  if (vertex_count_ == 0) cost(port_kw);
  std::ranges::transform(slope, root_slope_.begin(), [](double value) { return std::sqrt(value); });
  centre_ = prices_;
  std::ranges::copy(port_kw, centre_port_.begin() + past_slots_);

  // A constant in every entry does not move the optimum on the simplex, and makes G definite.
  double turnover = 0;
  for (int slot = 0; slot < count(centre_); ++slot) {
    turnover += std::abs(centre_[slot] * centre_port_[slot]);
  }
  gram_shift_ = std::max(1e-4 * turnover, 1e-12);
  for (int vertex = 0; vertex < vertex_count_; ++vertex) enter_in_qp(vertex);

  for (int added = 0;; ++added) {
    qp_.solve(gram_.values().data(), gram_.columns(), std::span(gains_).first(vertex_count_),
              std::span(shares_).first(vertex_count_));
    mix_vertices();
    if (added == kMostNewVertices) break;

    double moved = 0;
    for (int slot = 0; slot < count(answer_kw_); ++slot) {
      const double change = prices_[past_slots_ + slot] - centre_[past_slots_ + slot];
      answer_kw_[slot] = port_kw[slot] - slope[slot] * change;
      moved += slope[slot] * change * change;
    }
    const std::span<const double> vertex = worst_vertex(answer_kw_);
    const double missed = dot(vertex, port_kw_) - dot(prices_, port_kw_);
    if (missed <= kStepAccuracy * moved + 1e-10 * turnover || !add_vertex(vertex)) break;
    enter_in_qp(vertex_count_ - 1);
  }
  drop_unused_vertices();
}

std::span<const double> MarketStep::worst_vertex(std::span<const double> open_port_kw) {
  std::ranges::copy(open_port_kw, port_kw_.begin() + past_slots_);
  return worst_.against(port_kw_);
}

bool MarketStep::add_vertex(std::span<const double> vertex) {
  if (vertex_count_ == vertices_.rows()) return false;
  std::ranges::copy(vertex, vertices_.row(vertex_count_).begin());
  shares_[vertex_count_++] = 0;
  return true;
}

void MarketStep::enter_in_qp(int vertex) {
  const std::span<const double> prices = vertices_.row(vertex);
  gains_[vertex] = 0;
  for (int slot = 0; slot < count(prices); ++slot) {
    const double change = prices[slot] - centre_[slot];
    gains_[vertex] += centre_port_[slot] * change;
    const int open_slot = slot - past_slots_;
    if (open_slot >= 0) scaled_(vertex, open_slot) = root_slope_[open_slot] * change;
  }
  vectorised([&] {
    for (int other = 0; other <= vertex; ++other) {
      gram_(vertex, other) = gram_(other, vertex) =
          dot(scaled_.row(vertex), scaled_.row(other)) + gram_shift_;
    }
  });
  gram_(vertex, vertex) *= 1 + 1e-11;
}

void MarketStep::drop_unused_vertices() {
  int kept = 0;
  for (int vertex = 0; vertex < vertex_count_; ++vertex) {
    if (shares_[vertex] <= 0) continue;
    if (kept != vertex) std::ranges::copy(vertices_.row(vertex), vertices_.row(kept).begin());
    shares_[kept++] = shares_[vertex];
  }
  vertex_count_ = kept;
  if (vertex_count_ < vertices_.rows() - 1) return;
  // No room is left to go on, so start again from the mix itself.
  std::ranges::copy(prices_, vertices_.row(0).begin());
  shares_[0] = 1;
  vertex_count_ = 1;
}

void MarketStep::mix_vertices() {
  double total = 0;
  for (int vertex = 0; vertex < vertex_count_; ++vertex) total += shares_[vertex];
  std::ranges::fill(prices_, 0.0);
  for (int vertex = 0; vertex < vertex_count_; ++vertex) {
    shares_[vertex] /= total;  // Exactly a mix, whatever the rounding: the bound relies on it.
    if (shares_[vertex] > 0) add_scaled(prices_, shares_[vertex], vertices_.row(vertex));
  }
}

}  // namespace sunflock::internal
