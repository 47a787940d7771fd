#pragma once

#include <vector>

#include "io/feeder/read_feeder.hpp"
#include "model/matrix.hpp"
#include "model/site.hpp"

namespace sunflock::internal {

struct ExampleHome {
  Site site;
  double peak_kw = 0;
  double power_factor = 1;
  double battery_kwh = 0;
};

// Homes for a feeder, and limits that they can meet with idle batteries and no solar, unless a
// warning says otherwise.
struct ExampleFleet {
  int phases = 1;
  double voltage_min_pu = 0;
  double voltage_max_pu = 0;
  double load_scale = 1;  // The homes' peaks as a fraction of the file's loads.
  std::vector<ExampleHome> homes;
  Matrix load_kw;  // A row for each home.
  Matrix pv_forecast_kw;
  std::vector<std::string> warnings;
};

// A home at each of the file's loads, or at each bus if it has none. Throws InputError for a loop.
ExampleFleet make_example_fleet(const FeederFile& file);

}  // namespace sunflock::internal
