#include "workflows/envelopes/allowances.hpp"

#include <algorithm>
#include <cmath>

#include "model/parallel.hpp"
#include "workflows/envelopes/control_check.hpp"
#include "workflows/envelopes/port_cap.hpp"
#include "workflows/envelopes/tree_allowances.hpp"

namespace sunflock::internal {
namespace {

// Whether two lines' impedances differ only by a real factor, as two lengths of one cable do.
bool are_proportional(std::span<const Complex> left, std::span<const Complex> right) {
  double product = 0;
  double left_size = 0;
  double right_size = 0;
  for (int entry = 0; entry < count(left); ++entry) {
    product += (left[entry] * std::conj(right[entry])).real();
    left_size += std::norm(left[entry]);
    right_size += std::norm(right[entry]);
  }
  return product > 0.9999 * std::sqrt(left_size * right_size);
}

// Along one kind of cable the voltage lies between those at its ends, so the extremes are at the
// loads, the junctions, and the buses where the kind changes. The source's bus has no limit of its
// own, so its neighbours stay too.
RadialTree reduce_keeping_extremes(const RadialTree& whole) {
  std::vector<bool> has_current(whole.nodes.size());
  std::vector<int> pinned_buses;
  for (int index = count(whole.nodes) - 1; index > 0; --index) {
    const Node& node = whole.nodes[index];
    const Node& parent = whole.nodes[node.parent];
    if (parent.is_source) pinned_buses.push_back(node.bus);
    if (!has_current[index] && !node.draws_power && node.shunt == kNone) continue;
    has_current[node.parent] = true;
    if (!parent.draws_power &&
        !are_proportional(whole.block(node.series), whole.block(parent.series))) {
      pinned_buses.push_back(parent.bus);
    }
  }
  return reduce(whole, pinned_buses);
}

}  // namespace

Allowances find_allowances(const EnvelopeInputs& inputs) {
  std::vector<RadialTree> trees = make_radial_trees(inputs.grid, inputs.sites);
  const int slots = inputs.grid_kw.columns();
  Matrix scratch_kw(count(inputs.sites), slots);
  Allowances allowances{scratch_kw, scratch_kw};
  parallel_for(count(trees), [&](int index) {
    RadialTree& tree = trees[index];
    tree = reduce_keeping_extremes(tree);
    if (tree.sites.empty()) return;
    set_tree_allowances(inputs, tree, scratch_kw, allowances);
    cap_for_port(inputs, {&tree, 1}, {&tree.export_limit_kw, &tree.import_limit_kw}, scratch_kw,
                 allowances);
    narrow_for_controls(inputs, tree, scratch_kw, allowances);
  });
  // Otherwise the port's limits are those of its one tree.
  if (const Grid& grid = inputs.grid; grid.trades_port()) {
    cap_for_port(inputs, trees, {&grid.export_limit_kw, &grid.import_limit_kw}, scratch_kw,
                 allowances);
  }
  return allowances;
}

}  // namespace sunflock::internal
