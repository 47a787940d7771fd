#include "engine/solver/ac/loss_curvature.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sunflock::internal {

// Power iteration. H is twice the resistance that two sites share on their way to the source.
double loss_curvature(const RadialTree& tree, std::span<const double> weight_kw) {
  const int phases = tree.phases;
  std::vector<double> weight(tree.terminals());
  for (const Attachment& site : tree.sites) {
    for (int phase = 0; phase < phases; ++phase) {
      if (!tree.carries(site.phases, phase)) continue;
      weight[site.node * phases + phase] += site.share * weight_kw[site.index];
    }
  }
  const auto above = [&](int at) {
    const int parent = tree.nodes[at / phases].parent;
    return parent == kNone ? kNone : parent * phases + at % phases;
  };

  std::vector<double> price(weight.size(), 1);
  std::vector<double> flow(weight.size());
  double growth = 0;
  for (int iteration = 0; iteration < 8; ++iteration) {
    for (int at = 0; at < count(flow); ++at) flow[at] = weight[at] * price[at];
    for (int at = count(flow) - 1; at >= phases; --at) flow[above(at)] += flow[at];
    for (int at = 0; at < count(flow); ++at) {
      const Complex z = tree.block(tree.nodes[at / phases].series)[at % phases * (phases + 1)];
      price[at] = (at < phases ? 0 : price[above(at)]) + 2 * std::abs(z.real()) * flow[at];
    }
    growth = *std::ranges::max_element(price);
    if (growth == 0) break;
    for (double& value : price) value /= growth;
  }
  return growth;
}

}  // namespace sunflock::internal
