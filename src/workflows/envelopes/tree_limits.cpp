#include "workflows/envelopes/tree_limits.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/place_controls.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

// They stand in for limits that a case lacks, so that the ranges stay clear of voltage collapse.
constexpr double kLowestPu = 0.5;
constexpr double kHighestPu = 2;

// The sensitivities change with the load by about as much as the voltages do.
double uncertainty(const RadialTree& tree) {
  double widest_pu = 0;
  for (const Node& node : tree.nodes) {
    if (!node.is_source) widest_pu = std::max(widest_pu, node.limits.max_pu - node.limits.min_pu);
  }
  return std::clamp(widest_pu / 2, 0.06, 0.15);
}

// A change at the no-load sensitivities, allowing for their growth as the voltage sags. A line
// collapses at 0.5 pu, where the linear fall is 0.25.
double with_curvature(double linear_pu) { return linear_pu * (1.25 + 3 * linear_pu); }

}  // namespace

TreeLimits::TreeLimits(const Grid& grid, const RadialTree& tree)
    : tree_(tree),
      source_min_pu_(std::max(grid.limits_at(tree.nodes.front().bus).min_pu, kLowestPu)),
      sensitivities_(tree, uncertainty(tree)) {
  std::vector<TreeLimit> currents;
  for (int at = 0; at < tree.terminals(); ++at) {
    const Node& node = tree.nodes[at / tree.phases];
    if (!tree.carries(node.phases, at % tree.phases)) continue;
    if (!node.is_source) {
      limits_.insert(limits_.end(), {{Side::high_voltage, at}, {Side::low_voltage, at}});
    }
    if (grid.keep_ratings && node.rated_branch != kNone) {
      currents.insert(currents.end(), {{Side::import_current, at}, {Side::export_current, at}});
    }
  }
  voltage_limits_ = count(limits_);
  limits_.insert(limits_.end(), currents.begin(), currents.end());
}

VoltageRange TreeLimits::voltage_range(int terminal) const {
  const auto [min_pu, max_pu] = tree_.nodes[terminal / tree_.phases].limits;
  return {std::max(min_pu, kLowestPu), std::min(max_pu, kHighestPu)};
}

double TreeLimits::rating(int terminal) const {
  const Node& node = tree_.nodes[terminal / tree_.phases];
  return node.rating / (1 + kBandGrowth * node.band);
}

double TreeLimits::excess(const TreeFlow& flow, int limit, int lane) const {
  const auto [side, at] = limits_[limit];
  if (limits_[limit].is_voltage()) {
    const double pu = std::sqrt(flow.voltage(at).squared(lane));
    const VoltageRange range = voltage_range(at);
    return side == Side::high_voltage ? pu - range.max_pu : range.min_pu - pu;
  }
  return (std::conj(gradient(flow, limit, lane).weight) * flow.current(at).at(lane)).real() - 1;
}

Seed TreeLimits::gradient(const TreeFlow& flow, int limit, int lane) const {
  const auto [side, at] = limits_[limit];
  const double sign = side == Side::high_voltage || side == Side::import_current ? 1 : -1;
  const Complex voltage = flow.voltage(at).at(lane);
  const Complex own_way = sign * voltage / std::abs(voltage);
  if (limits_[limit].is_voltage()) return {at, lane, false, own_way};

  const Complex current = flow.current(at).at(lane);
  const bool flows_own_way = (std::conj(own_way) * current).real() > 0;
  return {at, lane, true, (flows_own_way ? current / std::abs(current) : own_way) / rating(at)};
}

void TreeLimits::survey(const TreeFlow& flow, std::span<const Room> rooms, Survey& result) const {
  sensitivities_.evaluate(rooms, result.swings);
  result.excess.resize(limits_.size());
  result.bound.resize(limits_.size());
  vectorised([&] {
    for (int limit = 0; limit < voltage_limits_; limit += 2) survey_voltage(flow, limit, result);
    if (voltage_limits_ < size()) survey_sags(flow, result);
    for (int limit = voltage_limits_; limit < size(); ++limit) survey_current(flow, limit, result);
  });
}

void TreeLimits::survey_voltage(const TreeFlow& flow, int limit, Survey& result) const {
  const int at = limits_[limit].terminal;
  const SensitivityBound::Swing& swing = result.swings[sensitivities_.channel_of(at)];
  const VoltageRange range = voltage_range(at);
  Lanes high;
  Lanes low;
  Lanes high_bound;
  Lanes low_bound;
  for (int lane = 0; lane < kLanes; ++lane) {
    const double pu = std::sqrt(flow.voltage(at).squared(lane));
    high[lane] = pu - range.max_pu;
    low[lane] = range.min_pu - pu;
    high_bound[lane] = high[lane] + with_curvature(swing.rise_pu[lane]);
    low_bound[lane] = low[lane] + with_curvature(swing.fall_pu[lane]);
  }
  result.excess[limit] = high;
  result.excess[limit + 1] = low;
  result.bound[limit] = high_bound;
  result.bound[limit + 1] = low_bound;
}

// No voltage falls past the lower limit, since the ranges hold that too.
void TreeLimits::survey_sags(const TreeFlow& flow, Survey& result) const {
  const auto include = [](Sag& total, const Sag& part) {
    Sag both;
    for (int lane = 0; lane < kLanes; ++lane) {
      both.inverse_pu[lane] = std::max(total.inverse_pu[lane], part.inverse_pu[lane]);
      both.ratio[lane] = std::max(total.ratio[lane], part.ratio[lane]);
    }
    total = both;
  };
  result.sags.assign(tree_.terminals(), {});
  for (int at = tree_.terminals() - 1; at >= 0; --at) {
    const Node& node = tree_.nodes[at / tree_.phases];
    if (!tree_.carries(node.phases, at % tree_.phases)) continue;
    const Lanes& fall_pu = result.swings[sensitivities_.channel_of(at)].fall_pu;
    // A source has no limit of its own, but it is above what it feeds.
    const double min_pu = node.is_source ? source_min_pu_ : voltage_range(at).min_pu;
    Sag own;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double pu = std::sqrt(flow.voltage(at).squared(lane));
      const double lowest_pu = std::max(pu - with_curvature(fall_pu[lane]), std::min(pu, min_pu));
      own.inverse_pu[lane] = 1 / lowest_pu;
      own.ratio[lane] = pu * own.inverse_pu[lane];
    }
    include(result.sags[at], own);
    for (int phase = 0; node.parent != kNone && phase < tree_.phases; ++phase) {
      if (phase != at % tree_.phases && node.turns == kNone) continue;
      include(result.sags[node.parent * tree_.phases + phase], result.sags[at]);
    }
  }
}

// The current grows with the power below it, and as the voltage falls at which that is drawn.
void TreeLimits::survey_current(const TreeFlow& flow, int limit, Survey& result) const {
  const int at = limits_[limit].terminal;
  const bool imports = limits_[limit].side == Side::import_current;
  const auto growth = sensitivities_.current_growth(result.swings, at, imports);
  const Sag& sag = result.sags[at];
  const Phasors& voltage = flow.voltage(at);
  const Phasors& current = flow.current(at);
  const double per_rating = 1 / rating(at);
  Lanes excess;
  Lanes bound;
  for (int lane = 0; lane < kLanes; ++lane) {
    const double scale = (imports ? 1 : -1) / std::sqrt(voltage.squared(lane));
    const double along =
        scale * (current.re[lane] * voltage.re[lane] + current.im[lane] * voltage.im[lane]);
    const double across =
        scale * (current.im[lane] * voltage.re[lane] - current.re[lane] * voltage.im[lane]);
    const double forward = std::max(along, 0.0);
    const double most_along = std::max(
        std::max(along, along * sag.ratio[lane]) + growth.along[lane] * sag.inverse_pu[lane], 0.0);
    const double most_across =
        std::abs(across) * sag.ratio[lane] + growth.across[lane] * sag.inverse_pu[lane];
    excess[lane] = std::sqrt(forward * forward + across * across) * per_rating - 1;
    bound[lane] = std::sqrt(most_along * most_along + most_across * most_across) * per_rating - 1;
  }
  result.excess[limit] = excess;
  result.bound[limit] = bound;
}

}  // namespace sunflock::internal
