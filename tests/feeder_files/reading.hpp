#pragma once

#include <gmock/gmock.h>

#include <string>

#include "io/feeder/read_feeder.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

using ::testing::Contains;
using ::testing::HasSubstr;

// Reads the file "feeder", beside the others.
inline FeederFile read_text(const std::string& text, const FeederOptions& options = {},
                            FileSystem::MemoryFiles others = {}) {
  others["feeder"] = text;
  return read_feeder(FileSystem(std::move(others)), "feeder", options);
}

inline std::string refusal(const std::string& text, const FeederOptions& options = {},
                           FileSystem::MemoryFiles others = {}) try {
  read_text(text, options, std::move(others));
  return "it was read";
} catch (const InputError& error) {
  return error.what();
}

inline ::testing::AssertionResult is_near(Complex actual, Complex expected) {
  if (std::abs(actual - expected) <= 1e-9 * std::abs(expected))
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << actual << " is not " << expected;
}

}  // namespace sunflock::internal
