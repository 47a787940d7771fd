#include "workflows/envelopes/allowances.hpp"

#include <algorithm>

#include "engine/network/priced_flow.hpp"
#include "engine/network/tolerances.hpp"
#include "model/parallel.hpp"
#include "workflows/envelopes/corners.hpp"
#include "workflows/envelopes/filling.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostShrinks = 40;
constexpr double kShrink = 0.8;

// The power flow at a corner, with no allowance above its slot's cap.
Flow corner_flow(const EnvelopeInputs& inputs, std::span<const RadialTree> trees,
                 const Allowances& allowances, Corner corner, const Series& cap_kw) {
  Matrix power_kw = inputs.grid_kw;
  parallel_for(power_kw.rows(), [&](int site) {
    const std::span<const double> kw = allowances[corner.end_of(inputs.sites[site])].row(site);
    for (int slot = 0; slot < count(kw); ++slot) {
      power_kw(site, slot) = corner.power_kw(inputs, site, slot, std::min(kw[slot], cap_kw[slot]));
    }
  });
  return priced_flow(inputs.grid, trees, power_kw, inputs.reactive_kvar, nullptr).flow;
}

// All trees share the port, so its limit caps the allowances of them all.
void cap_for_port(const EnvelopeInputs& inputs, std::span<const RadialTree> trees, End end,
                  Allowances& allowances) {
  const Series& limit_kw =
      end == kUpper ? inputs.grid.import_limit_kw : inputs.grid.export_limit_kw;
  if (limit_kw.empty()) return;
  Series low_kw(limit_kw.size());
  Series high_kw(limit_kw.size(), inputs.largest_kw);
  Series cap_kw = high_kw;
  for (int step = 0; step <= kBisections && low_kw != high_kw; ++step) {
    const Flow flow = corner_flow(inputs, trees, allowances, Corner::all_at(end), cap_kw);
    for (int slot = 0; slot < count(cap_kw); ++slot) {
      const double used_kw = end == kUpper ? flow.port_kw[slot] : -flow.port_kw[slot];
      (used_kw > limit_kw[slot] ? high_kw : low_kw)[slot] = cap_kw[slot];
      cap_kw[slot] = (low_kw[slot] + high_kw[slot]) / 2;
    }
  }
  for (int site = 0; site < allowances[end].rows(); ++site) {
    for (int slot = 0; slot < count(low_kw); ++slot) {
      allowances[end](site, slot) = std::min(allowances[end](site, slot), low_kw[slot]);
    }
  }
}

void mark_broken_slots(const Grid& grid, const Flow& flow, std::vector<bool>& broken) {
  constexpr double kNearlyAll = 0.95;  // Of a tolerance.
  for (const int slot : flow.unsolved_slots) broken[slot] = true;
  for (int slot = 0; slot < count(broken); ++slot) {
    for (int row = 0; row < count(flow.terminals); ++row) {
      const double pu = flow.voltage_pu(row, slot);
      const double excess = std::max(pu - grid.voltage_max_pu, grid.voltage_min_pu - pu);
      if (!flow.terminals[row].is_source && excess > kNearlyAll * kVoltageTolerancePu) {
        broken[slot] = true;
      }
    }
    for (int row = 0; grid.keep_ratings && row < flow.loading.rows(); ++row) {
      if (flow.loading(row, slot) > 1 + kNearlyAll * kRatingTolerance) broken[slot] = true;
    }
  }
}

// The filling saw the reduced feeder. Slots that break a limit on the whole one are narrowed.
void confirm(const EnvelopeInputs& inputs, std::span<const RadialTree> whole,
             Allowances& allowances) {
  const Series no_cap(inputs.grid_kw.columns(), kNoLimit);
  for (int shrinks = 1; shrinks <= kMostShrinks; ++shrinks) {
    std::vector<bool> broken(no_cap.size());
    for (const Corner corner : Corner::all_for(inputs.grid, inputs.sites)) {
      mark_broken_slots(inputs.grid, corner_flow(inputs, whole, allowances, corner, no_cap),
                        broken);
    }
    if (std::ranges::count(broken, true) == 0) return;
    const double factor = shrinks < kMostShrinks ? kShrink : 0;
    for (Matrix& kw : allowances) {
      for (int site = 0; site < kw.rows(); ++site) {
        for (int slot = 0; slot < kw.columns(); ++slot) kw(site, slot) *= broken[slot] ? factor : 1;
      }
    }
  }
}

}  // namespace

Allowances find_allowances(const EnvelopeInputs& inputs) {
  const std::vector<RadialTree> whole = make_radial_trees(inputs.grid, inputs.sites);
  std::vector<RadialTree> reduced;
  reduced.reserve(whole.size());
  for (const RadialTree& tree : whole) reduced.push_back(reduce(tree, {}));

  const int slots = inputs.grid_kw.columns();
  const int blocks = SlotBlock::count_for(slots);
  Matrix scratch_kw(count(inputs.sites), slots);
  Allowances allowances{scratch_kw, scratch_kw};
  parallel_for(blocks * count(reduced), [&](int tree_flow) {
    fill_tree_flow(inputs, reduced[tree_flow / blocks],
                   SlotBlock::number(tree_flow % blocks, slots), scratch_kw, allowances);
  });
  for (const End end : {kLower, kUpper}) cap_for_port(inputs, reduced, end, allowances);
  confirm(inputs, whole, allowances);
  return allowances;
}

}  // namespace sunflock::internal
