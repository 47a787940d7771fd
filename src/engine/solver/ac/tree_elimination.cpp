#include "engine/solver/ac/tree_elimination.hpp"

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/solver/ac/tree_elimination.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kLanes>;
using Real = hn::Vec<Tag>;
constexpr int kStride = hn::MaxLanes(Tag());

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }

// As many lanes of one node's values as a register holds.
struct Values {
  HWY_INLINE Real operator[](int at) const { return hn::Load(Tag(), &first[at][lane]); }
  HWY_INLINE void put(int at, Real value) const { hn::Store(value, Tag(), &first[at][lane]); }
  HWY_INLINE void add(int at, Real value) const { put(at, (*this)[at] + value); }

  Lanes* first;
  int lane;
};

template <int kPhases>
struct Elimination {
  static constexpr NodeLayout kAt{kPhases};
  static constexpr int kSize = 2 * kPhases;

  // The columns of I + H N, and then those of H and of H t + b.
  using System = Real[kSize][2 * kSize + 1];

  HWY_INLINE static int h_at(int row, int column) {
    return kAt.h + NodeLayout::triangle(row, column);
  }

  HWY_INLINE static void add_sites(const Values& own) {
    for (int entry = 0; entry < NodeLayout::triangle(kPhases, 0); ++entry) {
      own.add(kAt.h + entry, hn::Neg(own[kAt.elasticity + entry]));
    }
    for (int phase = 0; phase < kPhases; ++phase) own.add(kAt.b + phase, own[kAt.free_kw + phase]);
  }

  HWY_INLINE static void set_up(const RealBlock& drop, const Values& own, System& system) {
#pragma GCC unroll 6
    for (int row = 0; row < kSize; ++row) {
      Real* const h = system[row] + kSize;
      for (int column = 0; column < kSize; ++column) h[column] = own[h_at(row, column)];
      h[kSize] = own[kAt.b + row];
      for (int phase = 0; phase < kPhases; ++phase) {
        h[kSize] = hn::MulAdd(h[phase], own[kAt.t + phase], h[kSize]);
        Real by_flow = all(0);
        Real by_voltage = all(0);
        for (int other = 0; other < kPhases; ++other) {
          by_flow = hn::MulAdd(h[kPhases + other], all(drop[other][phase]), by_flow);
          by_voltage = hn::MulAdd(h[other] * own[kAt.loss_scale + other], all(drop[phase][other]),
                                  by_voltage);
        }
        system[row][phase] =
            hn::NegMulAdd(h[phase], own[kAt.r + phase], by_flow * own[kAt.loss_scale + phase]);
        system[row][kPhases + phase] = by_voltage;
      }
      system[row][row] += all(1);
    }
  }

  // No pivoting is needed: sites draw less at a higher price and limits charge more for a higher
  // excess, which makes every pivot at least about 1. Only the lower triangle of H' is finished.
  HWY_INLINE static void solve(System& system) {
#pragma GCC unroll 6
    for (int pivot = 0; pivot < kSize; ++pivot) {
      const Real inverse = all(1) / system[pivot][pivot];
      for (int column = pivot + 1; column <= 2 * kSize; ++column) system[pivot][column] *= inverse;
#pragma GCC unroll 6
      for (int row = pivot + 1; row < kSize; ++row) {
        for (int column = pivot + 1; column <= 2 * kSize; ++column) {
          system[row][column] =
              hn::NegMulAdd(system[row][pivot], system[pivot][column], system[row][column]);
        }
      }
    }
#pragma GCC unroll 6
    for (int row = kSize - 2; row >= 0; --row) {
#pragma GCC unroll 6
      for (int later = row + 1; later < kSize; ++later) {
        const Real factor = system[row][later];
        for (int column = kSize; column <= kSize + row; ++column) {
          system[row][column] = hn::NegMulAdd(factor, system[later][column], system[row][column]);
        }
        system[row][2 * kSize] =
            hn::NegMulAdd(factor, system[later][2 * kSize], system[row][2 * kSize]);
      }
    }
  }

  HWY_INLINE static void eliminate_line(const RealBlock& drop, const Values& own) {
    System system;
    add_sites(own);
    set_up(drop, own, system);
    solve(system);
#pragma GCC unroll 6
    for (int row = 0; row < kSize; ++row) {
      for (int column = 0; column <= row; ++column) {
        own.put(h_at(row, column), system[row][kSize + column]);
      }
      own.put(kAt.b + row, system[row][2 * kSize]);
    }
  }

  // An entry of the block-diagonal T in  x' = T x[parent].
  HWY_INLINE static double across(const LinearTree::Turns& turns, int row, int column) {
    if (row / kPhases != column / kPhases) return 0;
    return (row < kPhases ? turns.power : turns.voltage)[row % kPhases][column % kPhases];
  }

  static void add_through_turns(const LinearTree::Turns& turns, const Values& own,
                                const Values& parent) {
    for (int row = 0; row < kSize; ++row) {
      for (int inner = 0; inner < kSize; ++inner) {
        const double left = across(turns, inner, row);
        if (left == 0) continue;
        parent.add(kAt.b + row, all(left) * own[kAt.b + inner]);
        for (int entry = 0; entry < (row + 1) * kSize; ++entry) {
          const int column = entry / kSize;
          const double factor = left * across(turns, entry % kSize, column);
          parent.add(h_at(row, column), all(factor) * own[h_at(inner, entry % kSize)]);
        }
      }
    }
  }

  static void upwards(const Subtree& subtree) {
    for (int index = count(subtree.nodes) - 1; index >= 0; --index) {
      const auto [node, above] = subtree.nodes[index];
      const LinearTree::Line& line = subtree.linear.lines[node];
      for (int lane = 0; lane < kLanes; lane += kStride) {
        const Values own{&subtree.values[index * kAt.size], lane};
        eliminate_line(line.drop, own);
        if (above == kNone) continue;
        const Values parent{&subtree.values[above * kAt.size], lane};
        if (line.turns != kNone) {
          add_through_turns(subtree.linear.turns[line.turns], own, parent);
          continue;
        }
        for (int at = kAt.h; at < kAt.r; ++at) parent.add(at, own[at]);
      }
    }
  }

  HWY_INLINE static void substitute_line(const RealBlock& drop, const Real* above,
                                         const Values& own) {
    Real answer[kSize];
#pragma GCC unroll 6
    for (int row = 0; row < kSize; ++row) {
      answer[row] = own[kAt.b + row];
      for (int column = 0; column < kSize; ++column) {
        answer[row] = hn::MulAdd(own[h_at(row, column)], above[column], answer[row]);
      }
    }
    for (int phase = 0; phase < kPhases; ++phase) {
      Real y_drop = all(0);
      Real u = above[kPhases + phase];
      for (int other = 0; other < kPhases; ++other) {
        y_drop = hn::MulAdd(all(drop[other][phase]), answer[kPhases + other], y_drop);
        u = hn::NegMulAdd(all(drop[phase][other]), own[kAt.loss_scale + other] * answer[other], u);
      }
      const Real rating = hn::MulAdd(own[kAt.r + phase], answer[phase], own[kAt.t + phase]);
      own.put(kAt.y + phase,
              hn::NegMulAdd(y_drop, own[kAt.loss_scale + phase], above[phase] + rating));
      own.put(kAt.u + phase, u);
      own.put(kAt.flow_kw + phase, answer[phase]);
    }
  }

  HWY_INLINE static Real above_line(const Subtree& subtree, int index, int row, int lane) {
    const auto [node, above] = subtree.nodes[index];
    const Values parent{&subtree.values[above * kAt.size], lane};
    const int turns = subtree.linear.lines[node].turns;
    if (turns == kNone) return parent[kAt.y + row];
    Real sum = all(0);
    for (int column = 0; column < kSize; ++column) {
      sum += all(across(subtree.linear.turns[turns], row, column)) * parent[kAt.y + column];
    }
    return sum;
  }

  static void downwards(const Subtree& subtree, const Lanes& port_price) {
    for (int index = 0; index < count(subtree.nodes); ++index) {
      for (int lane = 0; lane < kLanes; lane += kStride) {
        Real above[kSize];
        for (int row = 0; row < kSize; ++row) {
          const Real at_source = row < kPhases ? hn::Load(Tag(), &port_price[lane]) : all(0);
          above[row] = index == 0 ? at_source : above_line(subtree, index, row, lane);
        }
        substitute_line(subtree.linear.lines[subtree.nodes[index].node].drop, above,
                        {&subtree.values[index * kAt.size], lane});
      }
    }
  }
};

}  // namespace

void upwards(const Subtree& subtree) {
  if (subtree.linear.tree.phases == 1) return Elimination<1>::upwards(subtree);
  Elimination<3>::upwards(subtree);
}

void downwards(const Subtree& subtree, const Lanes& port_price) {
  if (subtree.linear.tree.phases == 1) return Elimination<1>::downwards(subtree, port_price);
  Elimination<3>::downwards(subtree, port_price);
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

void eliminate_upwards(const Subtree& subtree) { SUNFLOCK_DISPATCH(upwards)(subtree); }

void substitute_downwards(const Subtree& subtree, const Lanes& port_price) {
  SUNFLOCK_DISPATCH(downwards)(subtree, port_price);
}

}  // namespace sunflock::internal
#endif
