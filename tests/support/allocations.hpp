#pragma once

#include <cstdint>

namespace sunflock::testing {

// How many times any form of operator new has been called so far, on any thread.
std::int64_t allocation_count();

}  // namespace sunflock::testing
