#include "workflows/planning/control_margins.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/place_controls.hpp"
#include "engine/network/power_flow.hpp"

namespace sunflock::internal {
namespace {

constexpr double kMarginGrowth = 1.05;  // The next plan's steps will differ a little.

void keep_at_least(double& margin, double unseen) {
  margin = std::max(margin, kMarginGrowth * unseen);
}

// What the regulators' bands already allow for, at each bus and on each rated branch.
struct Bands {
  Bands(const Feeder& feeder, std::span<const RadialTree> trees)
      : of_bus(feeder.buses.size()), of_branch(feeder.branches.size()) {
    for (const RadialTree& tree : trees) {
      for (const Node& node : tree.nodes) {
        of_bus[node.bus] = node.band;
        if (node.rated_branch != kNone) of_branch[node.rated_branch] = kBandGrowth * node.band;
      }
    }
  }

  std::vector<double> of_bus;
  std::vector<double> of_branch;
};

void widen_in_slot(const Flow& smooth, const Flow& real, const Bands& bands, int slot,
                   Margins& margins) {
  for (int row = 0; row < real.voltage_pu.rows(); ++row) {
    const int bus = real.terminals[row].bus;
    const double rise_pu = real.voltage_pu(row, slot) - smooth.voltage_pu(row, slot);
    keep_at_least(margins.high_pu(bus, slot), rise_pu - bands.of_bus[bus]);
    keep_at_least(margins.low_pu(bus, slot), -rise_pu - kBandGrowth * bands.of_bus[bus]);
  }
  for (int row = 0; row < real.loading.rows(); ++row) {
    const int branch = real.rated_branches[row];
    keep_at_least(margins.loading(branch, slot),
                  real.loading(row, slot) - smooth.loading(row, slot) - bands.of_branch[branch]);
  }
  keep_at_least(margins.port_kw[slot], std::abs(real.port_kw[slot] - smooth.port_kw[slot]));
  for (int part = 0; part < real.head_kw.rows(); ++part) {
    keep_at_least(margins.port_kw[slot],
                  std::abs(real.head_kw(part, slot) - smooth.head_kw(part, slot)));
  }
}

}  // namespace

ControlCheck::ControlCheck(const Grid& grid, std::span<const RadialTree> trees,
                           const Matrix& active_kw, const Matrix& reactive_kvar,
                           const Flow& settled)
    : grid_(grid),
      trees_(trees),
      active_kw_(active_kw),
      reactive_kvar_(reactive_kvar),
      flows_{settled} {
  if (grid.feeder.capacitors.empty()) return;
  flows_.push_back(
      priced_flow(grid, trees, active_kw, reactive_kvar, nullptr, Controls::from_other_side).flow);
}

const Flow* ControlCheck::broken_flow() const {
  const Flow* worst = nullptr;
  double worst_excess = 1;
  for (const Flow& flow : flows_) {
    const std::vector<LimitReading> limits = read_limits(grid_, flow);
    if (limits.empty() || limits.front().excess <= worst_excess) continue;
    worst_excess = limits.front().excess;
    worst = &flow;
  }
  return worst;
}

void ControlCheck::widen(Margins& margins) const {
  const int slots = active_kw_.columns();
  if (margins.port_kw.empty()) {
    const Matrix by_bus(count(grid_.feeder.buses), slots);
    margins = {by_bus, by_bus, Matrix(count(grid_.feeder.branches), slots), Series(slots)};
  }
  const Flow smooth =
      priced_flow(grid_, trees_, active_kw_, reactive_kvar_, nullptr, Controls::smooth).flow;
  const Bands bands(grid_.feeder, trees_);
  for (const Flow& real : flows_) {
    for (int slot = 0; slot < slots; ++slot) {
      if (std::ranges::count(smooth.unsolved_slots, slot) > 0 ||
          std::ranges::count(real.unsolved_slots, slot) > 0) {
        continue;
      }
      widen_in_slot(smooth, real, bands, slot, margins);
    }
  }
}

}  // namespace sunflock::internal
