// Solves a linear tree whose sites answer prices and whose limits set them, in one pass up and one
// down: Gaussian elimination from the leaves, in eight slots at once.
//
// Beside u and F (linear_tree.hpp), a node has the price y of power there, and the price v of its
// voltage, summed over all that hangs from it. That subtree answers its node's x = (y, u) by
//
//     (F, v) = H x + b,          with H symmetric,
//
// and the line into the node makes  x = x' + t - N (F, v)  of the x' above it, where
//
//     N = [ -r  M^T ]            and  r F + t  is the price that the line's rating adds.
//         [  M   0  ]
//
// So line and subtree together answer x' in the same form, with  H' = (I + H N)^-1 H  and
// b' = (I + H N)^-1 (H t + b),  and the answers of siblings add up.
#pragma once

#include <span>

#include "engine/network/lanes.hpp"
#include "engine/solver/ac/linear_tree.hpp"

namespace sunflock::internal {

// Where each of a node's values is, among its `size` Lanes.
struct NodeLayout {
  // Of a symmetric matrix, only the lower triangle is stored.
  static constexpr int triangle(int row, int column) {
    return row >= column ? row * (row + 1) / 2 + column : column * (column + 1) / 2 + row;
  }

  int phases;

  // The node's own sites draw  free_kw - elasticity * y.  Power is counted as the port sees it,
  // and loss_scale turns that into power at the node.
  int elasticity = 0;
  int free_kw = elasticity + triangle(phases, 0);
  int loss_scale = free_kw + phases;

  // The caller clears these, and adds the limits' terms. Elimination leaves H' and b'.
  int h = loss_scale + phases;
  int b = h + triangle(2 * phases, 0);
  int r = b + 2 * phases;
  int t = r + phases;

  // The solution.
  int y = t + phases;
  int u = y + phases;
  int flow_kw = u + phases;
  int size = flow_kw + phases;
};

struct SubtreeNode {
  int node = 0;        // In the whole tree.
  int parent = kNone;  // In the subtree.
};

// The nodes of a tree that have a limit at or below them, parents first. All other sites count
// as those of the nearest such node above them.
struct Subtree {
  const LinearTree& linear;
  std::span<const SubtreeNode> nodes;
  std::span<Lanes> values;
};

void eliminate_upwards(const Subtree& subtree);
void substitute_downwards(const Subtree& subtree, const Lanes& port_price);

}  // namespace sunflock::internal
