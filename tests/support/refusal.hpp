#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "sunflock/errors.hpp"

namespace sunflock::testing {

inline ::testing::AssertionResult says(const std::string& text,
                                       std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (text.find(part) == std::string::npos)
      return ::testing::AssertionFailure() << "no `" << part << "` in: " << text;
  }
  return ::testing::AssertionSuccess();
}

inline ::testing::AssertionResult says(const std::vector<std::string>& lines,
                                       std::initializer_list<std::string_view> parts) {
  std::string text;
  for (const std::string& line : lines) text += line + '\n';
  return says(text, parts);
}

// The message of the InputError that an action throws.
std::string refusal_of(const auto& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(nothing was refused)";
}

}  // namespace sunflock::testing

// The expression must throw an InputError whose message holds each of the parts.
#define EXPECT_REFUSED(expression, ...)                                                           \
  EXPECT_TRUE(sunflock::testing::says(sunflock::testing::refusal_of([&] { (void)(expression); }), \
                                      {__VA_ARGS__}))
