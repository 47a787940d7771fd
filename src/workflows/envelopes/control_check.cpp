#include "workflows/envelopes/control_check.hpp"

#include <algorithm>

#include "engine/network/tolerances.hpp"
#include "engine/network/tree_flow.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kBisections = 7;
constexpr double kCornerTolerancePu = 1e-6;
constexpr double kCornerSlack = 0.9 * kVoltageTolerancePu;

class ControlledCorners {
 public:
  ControlledCorners(const EnvelopeInputs& inputs, const RadialTree& tree, SlotBlock slots,
                    Matrix& scratch_kw, Allowances& allowances)
      : inputs_(inputs),
        tree_(tree),
        slots_(slots),
        power_kw_(scratch_kw),
        allowances_(allowances),
        flow_(inputs.grid, tree, slots) {
    set_power(Phases::none, {});
    allowed_.fill(Lanes{});
    solve([&](Limit limit, int lane, double excess) {
      allowed_.of(limit)[lane] = std::max(allowed_.of(limit)[lane], excess);
    });
  }

  void narrow() {
    const LaneSet open = broken(all_lanes(1));
    if (open.none()) return;
    Lanes safe{};
    double step = 1;
    for (int bisection = 0; bisection < kBisections; ++bisection) {
      step /= 2;
      Lanes tried = safe;
      for (double& share : tried) share += step;
      const LaneSet fails = broken(tried);
      for (int lane = 0; lane < kLanes; ++lane) safe[lane] += fails[lane] ? 0 : step;
    }
    for (const Attachment& site : tree_.sites) {
      for (int lane = 0; lane < slots_.size; ++lane) {
        if (!open[lane]) continue;
        for (Matrix& kw : allowances_) kw(site.index, slots_.first + lane) *= safe[lane];
      }
    }
  }

 private:
  // The lanes in which this share of the allowances passes a limit, or takes it further.
  LaneSet broken(const Lanes& share) {
    LaneSet lanes;
    for (const Phases at_upper_end : {Phases::none, Phases::abc, Phases::a, Phases::b, Phases::c,
                                      Phases::ab, Phases::ac, Phases::bc}) {
      if (tree_.phases == 1 && at_upper_end == Phases::a) break;
      set_power(at_upper_end, share);
      solve([&](Limit limit, int lane, double excess) {
        if (excess > allowed_.of(limit)[lane] + kCornerSlack) lanes.set(lane);
      });
    }
    return lanes;
  }

  void set_power(Phases at_upper_end, const Lanes& share) {
    for (const Attachment& site : tree_.sites) {
      const End end = (site.phases & at_upper_end) != Phases::none ? kUpper : kLower;
      for (int lane = 0; lane < slots_.size; ++lane) {
        const int slot = slots_.first + lane;
        const double kw = inputs_.usable_kw(site.index, slot, end,
                                            share[lane] * allowances_[end](site.index, slot));
        power_kw_(site.index, slot) =
            inputs_.grid_kw(site.index, slot) + (end == kUpper ? kw : -kw);
      }
    }
  }

  // Calls note(limit, lane, excess) for each flow that the controls may settle on.
  void solve(const auto& note) {
    const auto read = [&](TreeFlow& flow) {
      const LaneSet unsolved = flow.solve(power_kw_, inputs_.reactive_kvar, kCornerTolerancePu);
      const WorstExcess worst = flow.worst_excess();
      for (const Limit limit : kTreeLimits) {
        for (int lane = 0; lane < slots_.size; ++lane)
          note(limit, lane, unsolved[lane] ? kNoLimit : worst.of(limit)[lane]);
      }
    };
    if (tree_.controls.capacitors.empty()) return read(flow_);
    for (const bool from_other_side : {false, true}) {
      TreeFlow fresh(inputs_.grid, tree_, slots_);
      if (from_other_side) fresh.controls().switch_capacitors_over();
      read(fresh);
    }
  }

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  SlotBlock slots_;
  Matrix& power_kw_;
  Allowances& allowances_;
  TreeFlow flow_;
  WorstExcess allowed_;  // Zero, or the base point's own excess.
};

}  // namespace

void narrow_for_controls(const EnvelopeInputs& inputs, const RadialTree& tree, Matrix& scratch_kw,
                         Allowances& allowances) {
  if (tree.controls.empty()) return;
  const int slots = inputs.grid_kw.columns();
  parallel_for(SlotBlock::count_for(slots), [&](int block) {
    ControlledCorners(inputs, tree, SlotBlock::number(block, slots), scratch_kw, allowances)
        .narrow();
  });
}

}  // namespace sunflock::internal
