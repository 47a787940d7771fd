#pragma once

#include <array>
#include <string_view>

#include "model/flow.hpp"

namespace sunflock::internal {

// As the files name them, in the order of Limit.
inline constexpr std::array<std::string_view, 8> kLimitNames{
    "low_voltage", "high_voltage", "rating",        "port_import",
    "port_export", "collapse",     "feeder_import", "feeder_export"};

constexpr std::string_view limit_name(Limit limit) {
  return kLimitNames.at(static_cast<int>(limit));
}

}  // namespace sunflock::internal
