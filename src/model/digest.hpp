// xxHash, which gives the same digest with every compiler and standard library. It detects a
// change, and is no defence against forgery.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace sunflock::internal {

// Passing one digest as the next one's seed chains them.
std::uint64_t digest(std::string_view bytes, std::uint64_t seed = 0);

std::string digest_text(std::uint64_t digest);  // Sixteen hexadecimal digits.

}  // namespace sunflock::internal
