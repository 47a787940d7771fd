#pragma once

#include <cstdint>

namespace sunflock::testing {

// How many times operator new has been called so far, on any thread.
std::int64_t allocation_count();

}  // namespace sunflock::testing
