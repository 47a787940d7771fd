#pragma once

#include <functional>
#include <string>

namespace sunflock::internal {

// Where a long-running process says what is happening.
struct Log {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  std::function<void(const std::string&)> warning = [](const std::string&) {};
};

}  // namespace sunflock::internal
