#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "model/home_controls.hpp"
#include "model/horizon.hpp"
#include "model/matrix.hpp"
#include "model/site.hpp"

namespace sunflock::internal {

// The most that a host's homes draw under the controls that it may hold. Each has a row for each
// site, and is NaN where the host has no controls.
struct HeldLimits {
  std::string host;
  std::vector<Site> sites;
  std::array<Matrix, 3> most;  // Export and import in kW, and then reactive power in kvar.
};

struct DispatchedHost {
  std::string name;
  int homes = 0;
  int homes_on_default = 0;
  std::string absence;  // Why it has no new controls; empty if it has them.
};

// What one turn of the loop decided.
struct Dispatch {
  UnixSeconds at = 0;
  Horizon horizon;  // From the slot that holds `at`.
  std::vector<std::string> homes;
  std::vector<HomeControls> controls;  // For each home.
  std::vector<std::string> homes_on_default;
  PowerCurves curves;
  Series price_per_kwh;  // The forecasts: the median price, and the sums over the homes.
  Series load_kw;
  Series pv_kw;
  double seconds = 0;
  std::vector<std::string> warnings;

  // Over NATS. The coordinator's dispatch has hosts in place of homes.
  std::uint64_t run = 0;
  std::vector<DispatchedHost> hosts;
  std::vector<HeldLimits> held;
};

}  // namespace sunflock::internal
