#include "model/digest.hpp"

#include <fmt/core.h>

#define XXH_INLINE_ALL  // So that the program needs no further shared library.
#include <xxhash.h>

namespace sunflock::internal {

std::uint64_t digest(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::string digest_text(std::uint64_t digest) { return fmt::format("{:016x}", digest); }

}  // namespace sunflock::internal
