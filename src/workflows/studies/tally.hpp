#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/study.hpp"

namespace sunflock::internal {

// Counts how many tasks gave each message, taking those that differ only in their numbers as one.
class Tallies {
 public:
  void add_task(std::span<const std::string> messages);

  // In order of first appearance.
  const std::vector<RepeatedMessage>& list() const { return list_; }

  // Each message, followed by "(3 of 365 days)".
  std::vector<std::string> lines(std::string_view task_noun) const;

 private:
  std::vector<RepeatedMessage> list_;
  std::map<std::string, int> index_;  // By the message without its numbers.
  int tasks_ = 0;
};

// Appends the first few failures to the warnings, and says how many more there are.
void add_first_failures(std::span<const std::string> failures, std::string_view task_noun,
                        std::vector<std::string>& warnings);

}  // namespace sunflock::internal
