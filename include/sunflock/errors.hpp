#pragma once

#include <stdexcept>

#define SUNFLOCK_API __attribute__((visibility("default")))

namespace sunflock {

// The base of all that sunflock throws. A hard or impossible case is a Status, not an error.
class SUNFLOCK_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Bad input. The message names the file, the line or key, the value and the rule.
class SUNFLOCK_API InputError : public Error {
 public:
  using Error::Error;
};

// The caller asked to stop. Nothing was written.
class SUNFLOCK_API Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace sunflock
