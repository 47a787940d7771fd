#include "workflows/planning/control_margins.hpp"

#include <algorithm>
#include <array>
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

// All capacitors on, all off, and each the other way than in the feeder's file.
std::array<Matrix, 3> other_starts(const Feeder& feeder, int slots) {
  const Matrix off(count(feeder.capacitors), slots);
  Matrix on = off;
  Matrix switched_over = off;
  for (int row = 0; row < off.rows(); ++row) {
    const SwitchedCapacitor& bank = feeder.capacitors[row];
    std::ranges::fill(on.row(row), count(bank.step_kvar));
    if (bank.steps_on == 0) std::ranges::fill(switched_over.row(row), count(bank.step_kvar));
  }
  return {on, off, switched_over};
}

// Adds those changes from `before` to `after` that have this sign.
void add_changes(Matrix& sum, const Matrix& before, const Matrix& after, int slot, double sign) {
  for (int row = 0; row < sum.rows(); ++row) {
    sum(row, slot) += sign * std::max(0.0, sign * (after(row, slot) - before(row, slot)));
  }
}

void add_bands(const Bands& bands, Flow& high, Flow& low) {
  for (int row = 0; row < high.voltage_pu.rows(); ++row) {
    const double band_pu = bands.of_bus[high.terminals[row].bus];
    for (double& pu : high.voltage_pu.row(row)) pu += band_pu;
    for (double& pu : low.voltage_pu.row(row)) pu -= kBandGrowth * band_pu;
  }
  for (int row = 0; row < high.loading.rows(); ++row) {
    for (double& share : high.loading.row(row)) share += bands.of_branch[high.rated_branches[row]];
  }
}

bool is_solved(const Flow& flow, int slot) {
  return std::ranges::count(flow.unsolved_slots, slot) == 0;
}

}  // namespace

ControlCheck::ControlCheck(const Grid& grid, std::span<const RadialTree> trees,
                           const Matrix& active_kw, const Matrix& reactive_kvar,
                           const Flow& settled)
    : grid_(grid),
      trees_(trees),
      active_kw_(active_kw),
      reactive_kvar_(reactive_kvar),
      smooth_(replay(Controls::smooth, nullptr)),
      flows_{settled} {
  if (grid.feeder.capacitors.empty()) return;
  std::vector<Matrix> settled_steps{settled.capacitor_steps};
  for (const Matrix& start : other_starts(grid.feeder, active_kw.columns())) {
    flows_.push_back(replay(Controls::stepped, &start));
    settled_steps.push_back(flows_.back().capacitor_steps);
    settled_steps.push_back(replay(Controls::smooth, &start).capacitor_steps);
  }
  add_extremes(settled_steps);
}

Flow ControlCheck::replay(Controls controls, const Matrix* first_steps) const {
  return priced_flow(grid_, trees_, active_kw_, reactive_kvar_, nullptr, controls, first_steps)
      .flow;
}

// Any bank may stand wherever some start left it, with each regulator at an edge of its band. The
// banks' effects are small, so they are found one at a time and added up.
void ControlCheck::add_extremes(std::span<const Matrix> settled_steps) {
  Flow high = smooth_;
  Flow low = smooth_;
  bool is_any_open = false;
  for (int bank = 0; bank < smooth_.capacitor_steps.rows(); ++bank) {
    for (const bool most : {false, true}) {
      Matrix steps = smooth_.capacitor_steps;
      for (const Matrix& other : settled_steps) {
        for (int slot = 0; slot < steps.columns(); ++slot) {
          if ((other(bank, slot) > steps(bank, slot)) == most)
            steps(bank, slot) = other(bank, slot);
        }
      }
      if (std::ranges::equal(steps.row(bank), smooth_.capacitor_steps.row(bank))) continue;
      is_any_open = true;
      const Flow moved = replay(Controls::capacitors_held, &steps);
      for (int slot = 0; slot < steps.columns(); ++slot) {
        if (!is_solved(smooth_, slot) || !is_solved(moved, slot)) continue;
        add_changes(high.voltage_pu, smooth_.voltage_pu, moved.voltage_pu, slot, 1);
        add_changes(high.loading, smooth_.loading, moved.loading, slot, 1);
        add_changes(low.voltage_pu, smooth_.voltage_pu, moved.voltage_pu, slot, -1);
      }
    }
  }
  if (!is_any_open) return;
  add_bands(Bands(grid_.feeder, trees_), high, low);
  flows_.push_back(std::move(high));
  flows_.push_back(std::move(low));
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
  const Bands bands(grid_.feeder, trees_);
  for (const Flow& real : flows_) {
    for (int slot = 0; slot < slots; ++slot) {
      if (!is_solved(smooth_, slot) || !is_solved(real, slot)) continue;
      widen_in_slot(smooth_, real, bands, slot, margins);
    }
  }
}

}  // namespace sunflock::internal
