// A fleet's homes, sorted once into sites, and into those that can move and those that cannot.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/fleet.hpp"
#include "model/home.hpp"
#include "model/horizon.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {

struct FleetLayout {
  FleetOutline outline;
  std::vector<std::string> warnings;
  std::vector<int> site;       // For each home.
  std::vector<double> weight;  // For each home. 0 for a constant, and for one with no schedule.
  std::vector<int> flexible;   // The homes with a weight, in order of site.
  Matrix constant_kw;          // For each site, the load of the others.
  double constant_bills = 0;
};

FleetLayout lay_out_fleet(const Homes& homes, std::span<const double> margins,
                          const Horizon& horizon, bool equal_weights);

// Calls body(first, end) for ranges that cover [0, homes), on all threads if that pays.
template <class Body>
void for_ranges(int homes, const Body& body) {
  constexpr int kRange = 256;
  parallel_for((homes + kRange - 1) / kRange,
               [&](int task) { body(task * kRange, std::min((task + 1) * kRange, homes)); });
}

}  // namespace sunflock::internal
