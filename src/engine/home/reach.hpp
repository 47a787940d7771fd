// Whether a home's limits and energy targets can be met, and the messages for those that cannot.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/home/energy_path.hpp"
#include "model/horizon.hpp"

namespace sunflock::internal {

// The first slot in which no schedule keeps the home's grid power within its limits.
struct Overload {
  int slot = 0;
  bool importing = true;
  double limit_kw = 0;
  double excess_kw = 0;
};

struct Reach {
  std::optional<Overload> overload;
  double end_shortfall = 0;      // Stored energy, as in HomeModel.
  double reserve_shortfall = 0;  // The largest, which is in reserve_slot.
  int reserve_slot = 0;
};

// Lowers the model's floors to what the battery can reach. Unless there is an overload, it leaves
// `day` laid out for the result, which has a schedule.
Reach settle_reach(const Home& home, double slot_hours, HomeModel& model, HomeDay& day,
                   EnergyPath& path);

bool needs_warning(const Home& home, const Reach& reach);
std::vector<std::string> describe_warnings(const Home& home, const Reach& reach,
                                           const Horizon& horizon);
std::string describe_overload(const Home& home, const Overload& overload, const Horizon& horizon);

}  // namespace sunflock::internal
