#include "engine/solver/ac/cone_certificate.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {

// In the branch flow model, with v = |V|^2 and l = |J|^2, let u be the multiplier of a line's
// voltage equation (14), and c that of its cone. With p and q the prices of power at its parent,
// stationarity in l and in v reads
//
//     c = r p + x q - |z|^2 u + (the price of l)
//     u = (the price of v) + the sum of the children's u - c l / v,
//
// which is solved from the leaves up. The real part of the scratch gathers what is known of u, and
// the imaginary part the price of l.
bool wasting_power_never_pays(const TreeFlow& tree_flow, std::span<const Phasors> port_marginal,
                              const AdjointState& adjoint) {
  const RadialTree& tree = tree_flow.tree();
  const std::span<Phasors> known = adjoint.scratch;
  std::ranges::fill(known, Phasors{});
  for (const Seed& seed : adjoint.seeds) {
    if (seed.on_port) continue;
    const Complex at =
        (seed.on_current ? tree_flow.current(seed.terminal) : tree_flow.voltage(seed.terminal))
            .at(seed.lane);
    Lanes& prices = seed.on_current ? known[seed.terminal].im : known[seed.terminal].re;
    if (at != 0.0) prices[seed.lane] += (seed.weight / at).real() / 2;
  }
  const Lanes port_price = adjoint.whole_port_price();
  // Re(conj(drawn) * this) is what it costs to draw a complex power there.
  const auto power_price = [&](int node, int lane) {
    if (node == kNone) return Complex(port_price[lane]);
    const Phasors& voltage = tree_flow.voltage(node);
    const Complex marginal =
        adjoint.port_price[lane] * port_marginal[node].at(lane) + adjoint.marginal[node].at(lane);
    return std::conj(marginal) * voltage.at(lane) / voltage.squared(lane);
  };

  for (int index = count(tree.nodes) - 1; index >= 0; --index) {
    const Node& node = tree.nodes[index];
    const Complex z = tree.blocks[node.series];
    const double turns_squared = node.turns == kNone ? 1 : std::norm(tree.blocks[node.turns]);
    for (int lane = 0; lane < tree_flow.slots().size; ++lane) {
      double u = known[index].re[lane];
      if (node.shunt != kNone) u += (tree.blocks[node.shunt] * power_price(index, lane)).real();
      const double ratio =
          tree_flow.current(index).squared(lane) / tree_flow.voltage(index).squared(lane);
      // What a source's own impedance loses does not pass the port.
      const double lost =
          node.is_source ? 0 : (std::conj(z) * power_price(node.parent, lane)).real();
      const double cone =
          (lost - std::norm(z) * u + known[index].im[lane]) / (1 - std::norm(z) * ratio);
      if (cone < 0) return false;
      if (node.parent != kNone) known[node.parent].re[lane] += turns_squared * (u - cone * ratio);
    }
  }
  return true;
}

bool is_lossless(const RadialTree& tree) {
  return std::ranges::all_of(tree.nodes, [&](const Node& node) {
    return std::ranges::all_of(tree.block(node.series), [](Complex z) { return z == 0.0; });
  });
}

}  // namespace sunflock::internal
