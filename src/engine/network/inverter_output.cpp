#include "engine/network/inverter_output.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/network/tree_flow.hpp"
#include "engine/numerics/dot.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostCutBacks = 200;
constexpr double kCutBackTolerancePu = 1e-6;
constexpr double kFirstCutShare = 0.6;

// One tree's inverters in one block of slots. Each moves its cut part of the way, and a shorter
// part wherever the cuts swing.
class CutBack {
 public:
  CutBack(const Grid& grid, const RadialTree& tree, SlotBlock slots,
          std::span<const int> inverter_of_home)
      : grid_(grid), flow_(grid, tree, slots) {
    for (const Attachment& site : tree.sites) {
      if (inverter_of_home[site.index] != kNone)
        cuts_.push_back({site, inverter_of_home[site.index]});
    }
  }

  void run(const Matrix& output_kw, const Matrix& reactive_kvar, Matrix& grid_kw,
           Matrix& voltage_pu) {
    Lanes share = all_lanes(kFirstCutShare);
    Lanes last_size = all_lanes(kNoLimit);
    for (int round = 0; round < kMostCutBacks && !cuts_.empty(); ++round) {
      const LaneSet unsolved = flow_.solve(grid_kw, reactive_kvar, kCutBackTolerancePu);
      bool is_settled = true;
      for (int lane = 0; lane < flow_.slots().size; ++lane) {
        if (unsolved[lane]) continue;
        const double size = move(lane, share[lane], output_kw, grid_kw, voltage_pu);
        if (size > 0.9 * std::exchange(last_size[lane], size)) share[lane] *= 0.7;
        is_settled = is_settled && size <= kOutputTolerance / 10;
      }
      if (is_settled) return;
    }
  }

 private:
  struct Cut {
    Attachment site;
    int inverter = 0;
    Lanes kw{};
  };

  double voltage_of(const Cut& cut, int lane) const {
    const RadialTree& tree = flow_.tree();
    double pu = 0;
    for (int phase = 0; phase < tree.phases; ++phase) {
      if (!tree.carries(cut.site.phases, phase)) continue;
      pu += cut.site.share *
            std::sqrt(flow_.voltage(cut.site.node * tree.phases + phase).squared(lane));
    }
    return pu * grid_.inverters[cut.inverter].voltage_scale;
  }

  // Returns how far the furthest was from its curve, as a share of its rating.
  double move(int lane, double share, const Matrix& output_kw, Matrix& grid_kw,
              Matrix& voltage_pu) {
    const int slot = flow_.slots().first + lane;
    double size = 0;
    for (Cut& cut : cuts_) {
      const SmartInverter& inverter = grid_.inverters[cut.inverter];
      const double pu = voltage_pu(cut.inverter, slot) = voltage_of(cut, lane);
      const double over_kw = output_kw(cut.inverter, slot) - most_output_kw(grid_, inverter, pu);
      const double change_kw = std::max(over_kw, 0.0) - cut.kw[lane];
      cut.kw[lane] += share * change_kw;
      grid_kw(cut.site.index, slot) += share * change_kw;
      size = std::max(size, std::abs(change_kw) / inverter.rated_kva);
    }
    return size;
  }

  const Grid& grid_;
  TreeFlow flow_;
  std::vector<Cut> cuts_;
};

}  // namespace

Matrix inverter_voltages_pu(const Grid& grid, const Flow& flow) {
  Matrix voltage_pu(count(grid.inverters), flow.voltage_pu.columns());
  for (int index = 0; index < voltage_pu.rows(); ++index) {
    const SmartInverter& inverter = grid.inverters[index];
    const auto at_bus = std::ranges::equal_range(flow.terminals, inverter.bus, {}, &Terminal::bus);
    const int phases = grid.phases_at(inverter.bus) == 1 ? 1 : phase_count(inverter.phases);
    for (const Terminal& terminal : at_bus) {
      if ((terminal.phases & inverter.phases) == Phases::none) continue;
      const auto row = static_cast<int>(&terminal - flow.terminals.data());
      add_scaled(voltage_pu.row(index), inverter.voltage_scale / phases, flow.voltage_pu.row(row));
    }
  }
  return voltage_pu;
}

double most_output_kw(const Grid& grid, const SmartInverter& inverter, double voltage_pu) {
  return inverter.rated_kva * grid.curves[inverter.curves].most_output(voltage_pu);
}

// No curve rises, so the least is at one of the two ends.
double sure_output_kw(const Grid& grid, const SmartInverter& inverter, VoltageRange range) {
  return std::min(most_output_kw(grid, inverter, inverter.voltage_scale * range.min_pu),
                  most_output_kw(grid, inverter, inverter.voltage_scale * range.max_pu));
}

OutputCuts::OutputCuts(const Grid& grid, std::span<const Site> sites)
    : grid_(grid), trees_(make_radial_trees(grid, sites)), inverter_of_home_(sites.size(), kNone) {
  for (RadialTree& tree : trees_) tree = reduce(tree, {});
  for (int index = 0; index < count(grid.inverters); ++index) {
    inverter_of_home_[grid.inverters[index].home] = index;
  }
}

void OutputCuts::cut_back(SlotBlock slots, const Matrix& output_kw, const Matrix& reactive_kvar,
                          Matrix& grid_kw, Matrix& voltage_pu) const {
  parallel_for(count(trees_), [&](int tree) {
    CutBack(grid_, trees_[tree], slots, inverter_of_home_)
        .run(output_kw, reactive_kvar, grid_kw, voltage_pu);
  });
}

}  // namespace sunflock::internal
