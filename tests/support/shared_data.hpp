// Data that the repository cannot carry: see docs/public-data.md. tests/system/shared_data.py is
// the same for Python.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string_view>

namespace sunflock::testing {

// $SUNFLOCK_SHARED, or `shared` beside the checkout.
std::filesystem::path shared_folder();

// Only the whole folder has the reference cases, so they are also the default part to ask for.
bool has_shared(std::string_view part = "cases");

}  // namespace sunflock::testing

// Skips the test without the whole folder, or without just the part that is named, such as
// "data/prices". A part that the whole folder lacks is a failure.
#define REQUIRE_SHARED_DATA(...)                                                          \
  if (!sunflock::testing::has_shared(__VA_ARGS__)) {                                      \
    ASSERT_FALSE(sunflock::testing::has_shared()) << "the shared data lack " __VA_ARGS__; \
    GTEST_SKIP() << "needs the shared data" __VA_OPT__(": ") __VA_ARGS__;                 \
  }
