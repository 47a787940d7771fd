// Each host has one subject in each direction, which the server's permissions name.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace sunflock::internal::wire {

inline constexpr std::string_view kHostNameRule =
    "a host's name has 1 to 64 letters, digits, hyphens and underscores";

// A name with a dot, a wildcard or a space would be, or match, another subject.
inline bool is_host_name(std::string_view name) {
  const auto is_allowed = [](char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           (letter >= '0' && letter <= '9') || letter == '-' || letter == '_';
  };
  return !name.empty() && name.size() <= 64 && std::ranges::all_of(name, is_allowed);
}

inline constexpr std::string_view kEveryHost = "*";

inline std::string subject_to(std::string_view host) { return "sunflock.to." + std::string(host); }
inline std::string subject_from(std::string_view host) {
  return "sunflock.from." + std::string(host);
}

}  // namespace sunflock::internal::wire
