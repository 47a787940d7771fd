#pragma once

#include <gtest/gtest.h>

#include <filesystem>

namespace sunflock::testing {

// The public data and reference cases: $SUNFLOCK_SHARED, or `shared` beside the checkout.
std::filesystem::path shared_folder();

bool running_in_ci();

}  // namespace sunflock::testing

// Skips the test where the shared data are missing. In CI their absence is a failure.
#define REQUIRE_SHARED_DATA()                                                   \
  if (!std::filesystem::exists(sunflock::testing::shared_folder())) {           \
    ASSERT_FALSE(sunflock::testing::running_in_ci()) << "CI needs ../shared";   \
    GTEST_SKIP() << "needs the data in " << sunflock::testing::shared_folder(); \
  }
