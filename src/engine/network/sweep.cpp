#include "engine/network/sweep.hpp"

#include "engine/network/link.hpp"
#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/network/sweep.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kLanes>;
using Real = hn::Vec<Tag>;
constexpr int kStride = hn::MaxLanes(Tag());

// As many lanes of Phasors as one register holds.
struct Wave {
  Real re;
  Real im;
};

HWY_INLINE Wave load(const Phasors& from, int lane) {
  return {hn::Load(Tag(), &from.re[lane]), hn::Load(Tag(), &from.im[lane])};
}
HWY_INLINE void store(const Wave& wave, Phasors& to, int lane) {
  hn::Store(wave.re, Tag(), &to.re[lane]);
  hn::Store(wave.im, Tag(), &to.im[lane]);
}
HWY_INLINE Wave splat(const Complex& value) {
  return {hn::Set(Tag(), value.real()), hn::Set(Tag(), value.imag())};
}
HWY_INLINE Wave operator+(const Wave& a, const Wave& b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Wave operator-(const Wave& a, const Wave& b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Wave operator*(const Wave& a, const Wave& b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
HWY_INLINE Wave conjugate(const Wave& a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Real squared(const Wave& a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

HWY_INLINE Wave load(const Complex& in_every_lane, int /*lane*/) { return splat(in_every_lane); }

// Row `row` of a block, or of its conjugate transpose, times a node's phasors.
template <int kPhases, bool kTransposed, class Entry>
HWY_INLINE Wave times(const Entry* block, int row, const Phasors* values, int lane) {
  Wave sum = splat(0);
  for (int column = 0; column < kPhases; ++column) {
    const Wave entry = kTransposed ? conjugate(load(block[column * kPhases + row], lane))
                                   : load(block[row * kPhases + column], lane);
    const Wave term = entry * load(values[column], lane);
    sum = column == 0 ? term : sum + term;
  }
  return sum;
}

// The current that a constant power draws, conj(S / V); in the adjoint, what the change of that
// current with V costs.
template <bool kAdjoint>
HWY_INLINE Wave drawn(const Wave& power, const Wave& voltage, const Wave& marginal) {
  const Real scale = hn::Set(Tag(), 1.0) / squared(voltage);
  const Wave over_conjugate{voltage.re * scale, voltage.im * scale};
  const Wave current = conjugate(power) * over_conjugate;
  return kAdjoint ? splat(0) - conjugate(marginal) * over_conjugate * current : current;
}

// One sweep, with `potential` in the voltage's part and `current` in the current's.
template <int kPhases, bool kAdjoint>
struct Sweep {
  const RadialTree& tree;
  const FlowState& flow;
  Phasors* potential;
  Phasors* current;

  HWY_INLINE const Complex* block(int start) const { return tree.blocks.data() + start; }

  HWY_INLINE void draw_at_node(const Node& node, int first) const {
    for (int phase = 0; phase < kPhases; ++phase) {
      const int at = first + phase;
      for (int lane = 0; lane < kLanes; lane += kStride) {
        Wave sum = splat(0);
        if (node.draws_power) {
          sum = drawn<kAdjoint>(load(flow.demand[at], lane), load(flow.voltage[at], lane),
                                load(potential[at], lane));
        }
        if (node.shunt != kNone) {
          sum = sum + times<kPhases, kAdjoint>(block(node.shunt), phase, potential + first, lane);
        }
        store(sum, current[at], lane);
      }
    }
  }

  HWY_INLINE void draw_between_phases(const Attachment& attachment, int index) const {
    const int from = attachment.node * kPhases + first_phase(attachment.phases);
    const int to = attachment.node * kPhases + last_phase(attachment.phases);
    for (int lane = 0; lane < kLanes; lane += kStride) {
      const Wave through =
          drawn<kAdjoint>(load(flow.line_demand[index], lane),
                          load(flow.voltage[from], lane) - load(flow.voltage[to], lane),
                          load(potential[from], lane) - load(potential[to], lane));
      store(load(current[from], lane) + through, current[from], lane);
      store(load(current[to], lane) - through, current[to], lane);
    }
  }

  HWY_INLINE void draw_for_controls() const {
    for (const int node : tree.controls.sensed_nodes) {
      for (int at = node * kPhases; kAdjoint && at < (node + 1) * kPhases; ++at) {
        for (int lane = 0; lane < kLanes; lane += kStride) {
          store(load(current[at], lane) + load(flow.voltage_cost[at], lane), current[at], lane);
        }
      }
    }
    for (int place = 0; place < count(flow.controlled); ++place) {
      const int first = tree.controls.controlled_nodes[place] * kPhases;
      add_product<kAdjoint>(flow.controlled[place].shunt, potential + first, current + first);
    }
  }

  template <bool kTransposed>
  HWY_NOINLINE static void add_product(const std::array<Phasors, 9>& lane_block,
                                       const Phasors* values, Phasors* totals) {
    for (int phase = 0; phase < kPhases; ++phase) {
      for (int lane = 0; lane < kLanes; lane += kStride) {
        const Wave part = times<kPhases, kTransposed>(lane_block.data(), phase, values, lane);
        store(load(totals[phase], lane) + part, totals[phase], lane);
      }
    }
  }

  // What the controls add to a terminal's potential.
  HWY_NOINLINE void boost_by_controls(const LaneBlocks& blocks, const Phasors* above,
                                      const Phasors* own, int phase, Phasors& boost) const {
    for (int lane = 0; lane < kLanes; lane += kStride) {
      Wave value = times<kPhases, false>(blocks.turns.data(), phase, above, lane) -
                   times<kPhases, kAdjoint>(blocks.series.data(), phase, own, lane);
      if (kAdjoint) value = value + load(blocks.current_cost[phase], lane);
      store(value, boost, lane);
    }
  }

  HWY_INLINE void add_to_parent(const Node& node, const Phasors* own) const {
    for (int phase = 0; phase < kPhases; ++phase) {
      Phasors& total = current[node.parent * kPhases + phase];
      for (int lane = 0; lane < kLanes; lane += kStride) {
        const Wave part = node.turns == kNone
                              ? load(own[phase], lane)
                              : times<kPhases, true>(block(node.turns), phase, own, lane);
        store(load(total, lane) + part, total, lane);
      }
    }
  }

  HWY_INLINE void drop_along(const Node& node, const Phasors* above, int first, int phase,
                             const Phasors* boost, Lanes& change) const {
    for (int lane = 0; lane < kLanes; lane += kStride) {
      Wave value = node.turns == kNone
                       ? load(above[phase], lane)
                       : times<kPhases, false>(block(node.turns), phase, above, lane);
      value = value - times<kPhases, kAdjoint>(block(node.series), phase, current + first, lane);
      if (boost != nullptr) value = value + load(*boost, lane);
      const Real moved = squared(value - load(potential[first + phase], lane));
      hn::Store(hn::Load(Tag(), &change[lane]) + moved, Tag(), &change[lane]);
      store(value, potential[first + phase], lane);
    }
  }

  HWY_INLINE void backwards(std::span<const Seed> seeds) const {
    const int nodes = count(tree.nodes);
    for (int index = 0; index < nodes; ++index) draw_at_node(tree.nodes[index], index * kPhases);
    int pair = 0;
    for (const auto* attachments : {&tree.line_loads, &tree.line_sites}) {
      for (const Attachment& attachment : *attachments) draw_between_phases(attachment, pair++);
    }
    draw_for_controls();
    for (const Seed& seed : seeds) {
      Phasors& target = current[seed.terminal];
      if (seed.on_current || seed.on_port) continue;
      target.set(seed.lane, target.at(seed.lane) + seed.weight);
    }
    for (int index = nodes - 1; index > 0; --index) {
      const Node& node = tree.nodes[index];
      add_to_parent(node, current + index * kPhases);
      if (node.controlled == kNone) continue;
      add_product<true>(flow.controlled[node.controlled].turns, current + index * kPhases,
                        current + node.parent * kPhases);
    }
  }

  HWY_INLINE Lanes forwards(const Phasors* source, std::span<const Seed> seeds) const {
    Lanes change{};
    auto seed = seeds.begin();
    for (int index = 0; index < count(tree.nodes); ++index) {
      const Node& node = tree.nodes[index];
      const Phasors* above = index == 0 ? source : potential + node.parent * kPhases;
      for (int phase = 0, first = index * kPhases; phase < kPhases; ++phase) {
        const bool has_seed = kAdjoint && seed != seeds.end() && seed->terminal == first + phase;
        if (!has_seed && node.controlled == kNone) {
          drop_along(node, above, first, phase, nullptr, change);
          continue;
        }
        Phasors boost;
        if (node.controlled != kNone) {
          boost_by_controls(flow.controlled[node.controlled], above, current + first, phase, boost);
        }
        for (; seed != seeds.end() && seed->terminal == first + phase; ++seed) {
          if (seed->on_current) boost.set(seed->lane, boost.at(seed->lane) + seed->weight);
        }
        drop_along(node, above, first, phase, &boost, change);
      }
    }
    return change;
  }

  // The port is the source's bus, so the loss J^H Z J in the source's own impedance is not bought.
  HWY_INLINE void leave_out_source_loss(const Lanes& price,
                                        std::array<Phasors, kPhases>& source) const {
    const Complex* series = block(tree.nodes.front().series);
    for (int phase = 0; phase < kPhases; ++phase) {
      for (int lane = 0; lane < kLanes; lane += kStride) {
        const Wave slope = times<kPhases, false>(series, phase, flow.current.data(), lane) +
                           times<kPhases, true>(series, phase, flow.current.data(), lane);
        const Real scale = hn::Load(Tag(), &price[lane]);
        store(load(source[phase], lane) - Wave{slope.re * scale, slope.im * scale}, source[phase],
              lane);
      }
    }
  }

  HWY_INLINE Lanes run(const Lanes& source_scale, std::span<const Seed> seeds) const {
    std::array<Phasors, kPhases> source;
    for (int phase = 0; phase < kPhases; ++phase) {
      const Complex voltage = source_voltage(tree, phase);
      for (int lane = 0; lane < kLanes; ++lane) {
        source[phase].set(lane, source_scale[lane] * voltage);
      }
    }
    if (kAdjoint && tree.nodes.front().is_source) leave_out_source_loss(source_scale, source);
    backwards(seeds);
    return forwards(source.data(), seeds);
  }
};

template <int kPhases>
HWY_INLINE Lanes sweep_phases(const RadialTree& tree, const FlowState& flow,
                              const AdjointState* adjoint) {
  if (adjoint == nullptr) {
    return Sweep<kPhases, false>{tree, flow, flow.voltage.data(), flow.current.data()}.run(
        all_lanes(1), {});
  }
  return Sweep<kPhases, true>{tree, flow, adjoint->marginal.data(), adjoint->scratch.data()}.run(
      adjoint->whole_port_price(), adjoint->seeds);
}

void sweep(const RadialTree& tree, const FlowState& flow, const AdjointState* adjoint,
           Lanes& change) {
  change = tree.phases == 1 ? sweep_phases<1>(tree, flow, adjoint)
                            : sweep_phases<3>(tree, flow, adjoint);
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

std::array<double, kLanes> sweep_flow(const RadialTree& tree, const FlowState& flow) {
  Lanes change;
  SUNFLOCK_DISPATCH(sweep)(tree, flow, nullptr, change);
  return change;
}

Lanes sweep_adjoint(const RadialTree& tree, const FlowState& flow, const AdjointState& adjoint) {
  Lanes change;
  SUNFLOCK_DISPATCH(sweep)(tree, flow, &adjoint, change);
  return change;
}

Complex source_voltage(const RadialTree& tree, int phase) {
  return tree.source_pu * unit_phasor(phase);
}

}  // namespace sunflock::internal
#endif
