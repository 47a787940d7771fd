// Small feeders for tests.
#pragma once

#include <string>

#include "model/feeder.hpp"

namespace sunflock::testing {

// Buses "0" to "buses - 1" and no lines yet, with the source at "0".
inline internal::Grid bare_grid(int buses, double base_kv, double source_pu = 1) {
  internal::Grid grid;
  for (int bus = 0; bus < buses; ++bus) grid.feeder.buses.push_back({std::to_string(bus), base_kv});
  grid.feeder.sources.push_back({0, source_pu});
  return grid;
}

// Its zero-sequence impedance is three times the positive.
inline internal::Branch& add_line(internal::Grid& grid, int from, int to, internal::Complex ohm) {
  return grid.feeder.branches.emplace_back(
      internal::Branch{.name = std::to_string(from) + "-" + std::to_string(to),
                       .from = from,
                       .to = to,
                       .series_ohm = internal::Coupled::from_sequences(ohm, 3.0 * ohm)});
}

}  // namespace sunflock::testing
