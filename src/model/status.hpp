#pragma once

#include <array>
#include <string_view>

#include "sunflock/summary.hpp"

namespace sunflock::internal {

inline constexpr std::array<std::string_view, 4> kStatusNames{"optimal", "feasible", "infeasible",
                                                              "not_converged"};

// The stop_reason of a run over NATS that has no plan to act on because hosts were missing.
inline constexpr std::string_view kHostsLost = "hosts_lost";

inline std::string_view status_name(Status status) {
  return kStatusNames.at(static_cast<int>(status));
}

}  // namespace sunflock::internal
