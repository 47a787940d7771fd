#include "engine/solver/ac/linear_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/network/sweep.hpp"
#include "engine/numerics/dot.hpp"

namespace sunflock::internal {
namespace {

using Voltages = std::array<Complex, 3>;

// Re(conj(left) * entry * right) / |over|^2, or 0 on a phase without voltage.
double projected(Complex left, Complex entry, Complex right, Complex over) {
  return over == 0.0 ? 0 : (std::conj(left) * entry * right).real() / std::norm(over);
}

// Also carries the voltages across.
LinearTree::Turns linearise_turns(std::span<const Complex> block, int phases, Voltages& voltage) {
  const Voltages above = std::exchange(voltage, {});
  LinearTree::Turns turns;
  for (int row = 0; row < phases; ++row) {
    const std::span<const Complex> entries = block.subspan(row * phases, phases);
    voltage[row] = std::inner_product(entries.begin(), entries.end(), above.begin(), Complex());
    for (int column = 0; column < phases; ++column) {
      turns.voltage[row][column] =
          projected(voltage[row], entries[column], above[column], above[column]);
      turns.power[row][column] =
          projected(voltage[row], entries[column], above[column], voltage[row]);
    }
  }
  return turns;
}

RealBlock linearise_drop(const RadialTree& tree, const Node& node, const Voltages& voltage) {
  RealBlock drop{};
  for (int row = 0; row < tree.phases; ++row) {
    for (int column = 0; column < tree.phases; ++column) {
      if (!tree.carries(node.phases, row) || !tree.carries(node.phases, column)) continue;
      drop[row][column] =
          projected(voltage[row], tree.block(node.series)[row * tree.phases + column],
                    voltage[column], voltage[column]);
    }
  }
  return drop;
}

void add_up_weights(LinearTree& linear, std::span<const double> weight_kw) {
  const RadialTree& tree = linear.tree;
  for (const Attachment& site : tree.sites) {
    for (int phase = 0; phase < tree.phases; ++phase) {
      if (!tree.carries(site.phases, phase)) continue;
      linear.lines[site.node].weight_below_kw[phase] += site.share * weight_kw[site.index];
    }
  }
  for (int index = count(tree.nodes) - 1; index > 0; --index) {
    const LinearTree::Line& line = linear.lines[index];
    for (int phase = 0; phase < tree.phases; ++phase) {
      for (int above = 0; above < tree.phases; ++above) {
        const double share = line.turns == kNone ? static_cast<double>(above == phase)
                                                 : linear.turns[line.turns].power[phase][above];
        linear.lines[tree.nodes[index].parent].weight_below_kw[above] +=
            share * share * line.weight_below_kw[phase];
      }
    }
  }
}

// A site moves a node's u by the resistance that the two share on their way to the source.
void add_up_voltage_responses(LinearTree& linear) {
  for (int index = 0; index < count(linear.lines); ++index) {
    LinearTree::Line& line = linear.lines[index];
    const int parent = linear.tree.nodes[index].parent;
    const double above = parent == kNone ? 0 : linear.lines[parent].resistance;
    double own = 0;
    for (const auto& row : line.drop) own = std::max(own, largest_size(row));
    line.resistance = above + own;
    line.voltage_response =
        (parent == kNone ? 0 : linear.lines[parent].voltage_response) +
        std::ranges::max(line.weight_below_kw) * own * (line.resistance + above);
  }
}

void find_weakest_lines(LinearTree& linear) {
  const RadialTree& tree = linear.tree;
  std::vector<double> weakness(linear.lines.size());
  for (int index = 0; index < count(weakness); ++index) {
    LinearTree::Line& line = linear.lines[index];
    for (const Complex z : tree.block(tree.nodes[index].series)) {
      weakness[index] =
          std::max(weakness[index], std::norm(z) * std::ranges::max(line.weight_below_kw));
    }
    const int above = index == 0 ? 0 : linear.lines[tree.nodes[index].parent].weakest;
    line.weakest = weakness[index] > weakness[above] ? index : above;
  }
}

}  // namespace

LinearTree::LinearTree(const RadialTree& radial_tree, std::span<const double> weight_kw)
    : tree(radial_tree), lines(tree.nodes.size()) {
  std::vector<Voltages> no_load(lines.size());
  for (int phase = 0; phase < tree.phases; ++phase) no_load[0][phase] = source_voltage(tree, phase);
  for (int index = 0; index < count(lines); ++index) {
    const Node& node = tree.nodes[index];
    if (node.parent != kNone) no_load[index] = no_load[node.parent];
    if (node.turns != kNone) {
      lines[index].turns = count(turns);
      turns.push_back(linearise_turns(tree.block(node.turns), tree.phases, no_load[index]));
    }
    lines[index].drop = linearise_drop(tree, node, no_load[index]);
  }
  add_up_weights(*this, weight_kw);
  add_up_voltage_responses(*this);
  find_weakest_lines(*this);
}

}  // namespace sunflock::internal
