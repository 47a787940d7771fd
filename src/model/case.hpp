#pragma once

#include <string>
#include <vector>

#include "model/feeder.hpp"
#include "model/home.hpp"
#include "model/horizon.hpp"
#include "model/risk.hpp"
#include "model/settings.hpp"

namespace sunflock::internal {

// One horizon's problem, checked, with every series on the horizon's slots.
struct Case {
  Horizon horizon;
  Grid grid;
  Market market;
  Solar solar;
  Homes homes;
  SolverSettings solver;
  OutputSettings output;
  std::vector<std::string> warnings;  // From reading.
};

}  // namespace sunflock::internal
