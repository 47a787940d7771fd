#include "engine/solver/cone/dual_value.hpp"

#include <algorithm>

namespace sunflock::internal {

// Takes u and the tangent of each cone from the point, and derives c, y and w down the tree by the
// equations of cone_point.hpp. The Lagrangian then depends on the voltages alone, and is least at
// one of their limits. Where c would be negative, u is lowered.
double dual_value(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                  const ConePoint& point, double port_price, std::span<NodeProof> proof) {
  double value = 0;
  for (int n = 0; n < count(lines); ++n) {
    const ConeLine& line = lines[n];
    const LineFlow& flow = point.flows[n];
    const NodeProof parent = line.parent == kNone ? NodeProof{port_price} : proof[line.parent];
    const double rating_price = point.prices[n].rating.price;
    double u = point.prices[n].u;
    double c =
        line.metered_r() * parent.y + line.x * parent.w - line.z_squared() * u + rating_price;
    if (c < 0) {
      u += c / line.z_squared();
      c = 0;
    }
    NodeProof& node = proof[n];
    node.y = parent.y - 2 * line.r * u + 2 * c * flow.p / flow.v;
    node.w = parent.w - 2 * line.x * u + 2 * c * flow.q / flow.v;
    node.per_v = line.g * node.y + line.b * node.w - u - c * flow.least_l() / flow.v;

    value += node.y * demand[n].loads_kw + node.w * demand[n].kvar;
    if (rating_price > 0) value -= rating_price * line.max_l;
    if (line.parent == kNone) {
      value += line.turns * u * line.source_v;
    } else {
      proof[line.parent].per_v += line.turns * u;
    }
  }
  for (int n = 0; n < count(lines); ++n) {
    value += std::min(proof[n].per_v * lines[n].min_v, proof[n].per_v * lines[n].max_v);
  }
  return value;
}

}  // namespace sunflock::internal
