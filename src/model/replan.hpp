// What a re-plan starts from.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/plan.hpp"

namespace sunflock::internal {

// As the user names it.
struct ReplanSource {
  std::filesystem::path folder;  // Of the earlier plan.
  std::string time;
  std::filesystem::path stored_file;  // May be empty.
};

// Over NATS, a coordinator has all of it but the homes' part, and a host has that part alone.
struct Replan {
  Plan earlier;  // For the same homes, feeder and horizon.
  int past_slots = 0;
  std::vector<double> stored_kwh;  // What each battery holds when the open slots begin.
  std::vector<std::string> warnings;
};

// What each battery holds at the end of a plan's past slots.
inline std::vector<double> stored_after(const Homes& homes, const Schedules& schedules,
                                        int past_slots) {
  std::vector<double> stored_kwh(homes.list.size());
  for (int home = 0; home < count(stored_kwh); ++home) {
    stored_kwh[home] = past_slots == 0 ? homes.list[home].battery.start_kwh
                                       : schedules.stored_kwh(home, past_slots - 1);
  }
  return stored_kwh;
}

}  // namespace sunflock::internal
