#include "model/simulation.hpp"

#include <fmt/core.h>

namespace sunflock::internal {

std::string SimulatedSetting::label(int strategy) const {
  constexpr std::array kLabels = {"sunflock", "Daily plan", "Self-consumption", "No battery",
                                  "Perfect foresight"};
  if (strategy == kBestTrigger) return fmt::format("Trigger at {:g}", trigger_per_kwh);
  return kLabels.at(strategy);
}

}  // namespace sunflock::internal
