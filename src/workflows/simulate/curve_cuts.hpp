#pragma once

#include <vector>

#include "engine/network/inverter_output.hpp"
#include "workflows/simulate/truth.hpp"

namespace sunflock::internal {

// What the inverters' curves do to the homes' meters, at the voltages that all of them set.
class CurveCuts {
 public:
  struct Cut {
    int home = 0;
    double export_limit_kw = 0;  // Negative where the home must import.
  };

  // Its arguments must outlive it.
  CurveCuts(const Case& day, const Truth& truth);

  // The homes that are held back in a step. `grid_kw` has a column for each step, and in this one
  // what the meters would show without the curves.
  std::vector<Cut> at(int step, const Matrix& grid_kw);

 private:
  const Case& day_;
  const Truth& truth_;
  OutputCuts cuts_;

  // By slot, as the feeder's own series are.
  Matrix grid_kw_;
  Matrix reactive_kvar_;
  Matrix output_kw_;
  Matrix voltage_pu_;
};

}  // namespace sunflock::internal
