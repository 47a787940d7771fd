#pragma once

#include <unistd.h>

#include <cstdint>

#include "sunflock/errors.hpp"

namespace sunflock::internal {

// From the kernel's generator, so fit for secrets.
inline std::uint64_t random_bits() {
  std::uint64_t bits = 0;
  if (::getentropy(&bits, sizeof bits) != 0) throw Error("the system gives no random numbers");
  return bits;
}

}  // namespace sunflock::internal
