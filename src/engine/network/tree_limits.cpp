// How a tree's flow stands against its limits.
#include <cmath>

#include "engine/network/place_controls.hpp"
#include "engine/network/tolerances.hpp"
#include "engine/network/tree_flow.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

bool is_at_head(Limit limit) { return limit == Limit::port_import || limit == Limit::port_export; }

// What turns the tree's power into the fraction by which it exceeds a limit.
double head_factor(Limit limit, double limit_kw) {
  return (limit == Limit::port_import ? 1 : -1) / std::max(limit_kw, kLeastHeadScaleKw);
}

double head_excess(Limit limit, double port_kw, double limit_kw) {
  if (limit_kw == kNoLimit) return -kNoLimit;
  return port_kw * head_factor(limit, limit_kw) - limit_kw / std::max(limit_kw, kLeastHeadScaleKw);
}

}  // namespace

// Lanes past the horizon's end take its last slot's.
double TreeFlow::allowed(Limit limit, const Node& node, int lane) const {
  const int slot = slots_.first + std::min(lane, slots_.size - 1);
  const Margins* margins = tree_.margins;
  if (limit == Limit::low_voltage) {
    return node.limits.min_pu + (margins != nullptr ? margins->low_pu(node.bus, slot) : 0);
  }
  if (limit == Limit::high_voltage) {
    return node.limits.max_pu - (margins != nullptr ? margins->high_pu(node.bus, slot) : 0);
  }
  if (limit == Limit::rating) {
    const double margin = margins != nullptr ? margins->loading(node.rated_branch, slot) : 0;
    return node.rating / (1 + kBandGrowth * node.band + margin);
  }
  const Series& limits_kw =
      limit == Limit::port_import ? tree_.import_limit_kw : tree_.export_limit_kw;
  return limits_kw.empty() ? kNoLimit
                           : limits_kw[slot] - (margins != nullptr ? margins->port_kw[slot] : 0);
}

bool TreeFlow::is_limited(Constraint constraint) const {
  const auto [limit, terminal] = constraint;
  if (is_at_head(limit)) {
    return terminal == 0 &&
           !(limit == Limit::port_import ? tree_.import_limit_kw : tree_.export_limit_kw).empty();
  }
  const Node& node = tree_.nodes[terminal / tree_.phases];
  if (!tree_.carries(node.phases, terminal % tree_.phases)) return false;
  return limit == Limit::rating ? grid_.keep_ratings && node.rated_branch != kNone
                                : !node.is_source;
}

double TreeFlow::excess(Constraint constraint, int lane) const {
  const auto [limit, at] = constraint;
  const double most = allowed(limit, tree_.nodes[at / tree_.phases], lane);
  if (is_at_head(limit)) return head_excess(limit, port_kw()[lane], most);
  if (limit == Limit::rating) return (current_[at].squared(lane) / (most * most) - 1) / 2;
  return (voltage_[at].squared(lane) / most - most) * (limit == Limit::high_voltage ? 0.5 : -0.5);
}

Seed TreeFlow::excess_gradient(Constraint constraint, int lane) const {
  const auto [limit, at] = constraint;
  const double most = allowed(limit, tree_.nodes[at / tree_.phases], lane);
  if (is_at_head(limit)) return {at, lane, false, head_factor(limit, most), true};
  if (limit == Limit::rating) return {at, lane, true, current_[at].at(lane) / (most * most)};
  return {at, lane, false, voltage_[at].at(lane) / (limit == Limit::high_voltage ? most : -most)};
}

// Square roots are dear, so it takes them only of the extremes of each run of equal limits.
void TreeFlow::add_voltage_excess(WorstExcess& worst) const {
  Lanes lowest = all_lanes(kNoLimit);
  Lanes highest{};
  const int nodes = count(tree_.nodes);
  for (int index = 0; index < nodes; ++index) {
    const Node& node = tree_.nodes[index];
    if (node.is_source) continue;
    for (int phase = 0; phase < tree_.phases; ++phase) {
      if (!tree_.carries(node.phases, phase)) continue;
      for (int lane = 0; lane < kLanes; ++lane) {
        const double squared = voltage_[index * tree_.phases + phase].squared(lane);
        lowest[lane] = std::min(lowest[lane], squared);
        highest[lane] = std::max(highest[lane], squared);
      }
    }
    if (tree_.margins == nullptr && index + 1 < nodes &&
        tree_.nodes[index + 1].limits == node.limits) {
      continue;
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      double& low = worst.of(Limit::low_voltage)[lane];
      double& high = worst.of(Limit::high_voltage)[lane];
      low = std::max(low, allowed(Limit::low_voltage, node, lane) - std::sqrt(lowest[lane]));
      high = std::max(high, std::sqrt(highest[lane]) - allowed(Limit::high_voltage, node, lane));
    }
    lowest = all_lanes(kNoLimit);
    highest = {};
  }
}

void TreeFlow::add_rating_excess(Lanes& worst) const {
  Lanes loading{};
  for (int index = 0; grid_.keep_ratings && index < count(tree_.nodes); ++index) {
    const Node& node = tree_.nodes[index];
    if (node.rated_branch == kNone) continue;
    const auto scale_in = [&](int lane) {
      const double most = allowed(Limit::rating, node, lane);
      return 1 / (most * most);
    };
    Lanes scale = all_lanes(scale_in(0));
    for (int lane = 1; tree_.margins != nullptr && lane < kLanes; ++lane) {
      scale[lane] = scale_in(lane);
    }
    for (int phase = 0; phase < tree_.phases; ++phase) {
      if (!tree_.carries(node.phases, phase)) continue;
      const Phasors& through = current_[index * tree_.phases + phase];
      for (int lane = 0; lane < kLanes; ++lane) {
        loading[lane] = std::max(loading[lane], scale[lane] * through.squared(lane));
      }
    }
  }
  for (int lane = 0; lane < kLanes; ++lane) worst[lane] = std::sqrt(loading[lane]) - 1;
}

WorstExcess TreeFlow::worst_excess() const {
  WorstExcess worst;
  worst.fill(all_lanes(-kNoLimit));
  vectorised([&] {
    add_voltage_excess(worst);
    add_rating_excess(worst.of(Limit::rating));
  });
  for (const Limit limit : {Limit::port_import, Limit::port_export}) {
    if (!is_limited({limit, 0})) continue;
    const Lanes power_kw = port_kw();
    for (int lane = 0; lane < kLanes; ++lane) {
      worst.of(limit)[lane] =
          head_excess(limit, power_kw[lane], allowed(limit, tree_.nodes.front(), lane));
    }
  }
  return worst;
}

}  // namespace sunflock::internal
