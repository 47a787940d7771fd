// What volt-watt, and the room that volt-var takes, leave of each inverter's output. Every matrix
// of inverters has a row for each of Grid::inverters.
#pragma once

#include <span>
#include <vector>

#include "engine/network/lanes.hpp"
#include "engine/network/radial_tree.hpp"
#include "model/feeder.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

// An output counts as within its curve up to this share of the rating.
inline constexpr double kOutputTolerance = 1e-3;

// In per unit of each inverter's own curves.
Matrix inverter_voltages_pu(const Grid& grid, const Flow& flow);

double most_output_kw(const Grid& grid, const SmartInverter& inverter, double voltage_pu);

// The least that it may give while its bus is within this range.
double sure_output_kw(const Grid& grid, const SmartInverter& inverter, VoltageRange range);

class OutputCuts {
 public:
  // `sites` has one for each home. The grid must outlive this.
  OutputCuts(const Grid& grid, std::span<const Site> sites);

  // Cuts each inverter's output back until it agrees with the voltage that results, as the
  // inverters themselves would. Raises the homes' `grid_kw` by what is cut, and gives the
  // inverters' voltages there.
  void cut_back(SlotBlock slots, const Matrix& output_kw, const Matrix& reactive_kvar,
                Matrix& grid_kw, Matrix& voltage_pu) const;

 private:
  const Grid& grid_;
  std::vector<RadialTree> trees_;
  std::vector<int> inverter_of_home_;
};

}  // namespace sunflock::internal
