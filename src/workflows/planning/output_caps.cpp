#include "workflows/planning/output_caps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/network/inverter_output.hpp"
#include "io/text/words.hpp"
#include "model/parallel.hpp"
#include "workflows/planning/feeder_replay.hpp"

namespace sunflock::internal {
namespace {

constexpr double kFirstRoomPu = 3e-4;
constexpr double kRoomGrowth = 3;

// What each inverter gives the home and the grid together.
Matrix outputs_kw(const Case& problem, const Matrix& grid_kw) {
  Matrix output_kw(count(problem.grid.inverters), grid_kw.columns());
  for (int index = 0; index < output_kw.rows(); ++index) {
    const int home = problem.grid.inverters[index].home;
    std::ranges::transform(problem.homes.list[home].load_kw, grid_kw.row(home),
                           output_kw.row(index).begin(), std::minus());
  }
  return output_kw;
}

}  // namespace

std::optional<std::string> worst_output(const Case& problem, const Matrix& grid_kw,
                                        const Flow& flow) {
  const Grid& grid = problem.grid;
  const Matrix voltage_pu = inverter_voltages_pu(grid, flow);
  const Matrix output_kw = outputs_kw(problem, grid_kw);
  std::optional<std::string> worst;
  double worst_share = kOutputTolerance;
  for (int index = 0; index < output_kw.rows(); ++index) {
    const SmartInverter& inverter = grid.inverters[index];
    for (int slot = 0; slot < output_kw.columns(); ++slot) {
      const double most_kw = most_output_kw(grid, inverter, voltage_pu(index, slot));
      const double share = (output_kw(index, slot) - most_kw) / inverter.rated_kva;
      if (share <= worst_share) continue;
      worst_share = share;
      worst = fmt::format(
          "the inverter of the home {} gives {:.3f} kW at {}, but at {:.4f} pu the curves {} allow "
          "{:.3f}",
          in_quotes(problem.homes.list[inverter.home].id), output_kw(index, slot),
          problem.horizon.slot_name(slot), voltage_pu(index, slot),
          grid.curves[inverter.curves].name, most_kw);
    }
  }
  return worst;
}

void cap_outputs(const Case& problem, const Plan& plan, int pass, Homes& capped) {
  const Grid& grid = problem.grid;
  const FeederReplay replay(problem);
  Matrix grid_kw = plan.schedules.grid_kw;
  const Matrix planned_pu = inverter_voltages_pu(grid, plan.flow);
  const Matrix output_kw = outputs_kw(problem, grid_kw);
  const OutputCuts cuts(grid, replay.sites());
  Matrix cut_pu = planned_pu;
  parallel_for(SlotBlock::count_for(grid_kw.columns()), [&](int block) {
    cuts.cut_back(SlotBlock::number(block, grid_kw.columns()), output_kw, replay.reactive_kvar(),
                  grid_kw, cut_pu);
  });
  const double room_pu = kFirstRoomPu * std::pow(kRoomGrowth, pass - 1);
  // The cuts were found with each regulator at the centre of its band, and the plan's are on a
  // step.
  const bool has_steps = grid.feeder.has_controls();
  for (int index = 0; index < cut_pu.rows(); ++index) {
    const SmartInverter& inverter = grid.inverters[index];
    const double sure_kw = sure_output_kw(grid, inverter, grid.limits_at(inverter.bus));
    Home& home = capped.list[inverter.home];
    home.export_envelope_kw.resize(cut_pu.columns(), kNoLimit);
    for (int slot = 0; slot < cut_pu.columns(); ++slot) {
      const auto [low_pu, high_pu] =
          std::minmax({cut_pu(index, slot), (has_steps ? planned_pu : cut_pu)(index, slot)});
      const double likely_kw = std::min(most_output_kw(grid, inverter, low_pu - room_pu),
                                        most_output_kw(grid, inverter, high_pu + room_pu));
      const double cap_kw = pass < kMostOutputPasses ? std::max(likely_kw, sure_kw) : sure_kw;
      double& export_kw = home.export_envelope_kw[slot];
      export_kw = std::min(export_kw, cap_kw - home.load_kw[slot]);
    }
  }
}

}  // namespace sunflock::internal
