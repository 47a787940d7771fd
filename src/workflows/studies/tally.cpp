#include "workflows/studies/tally.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/words.hpp"

namespace sunflock::internal {

void Tallies::add_task(std::span<const std::string> messages) {
  ++tasks_;
  std::map<std::string, int> seen;  // One task's messages stay apart, however alike.
  for (const std::string& message : messages) {
    std::string key = message;
    std::erase_if(key,
                  [](char letter) { return is_digit(letter) || letter == '.' || letter == '-'; });
    key += std::to_string(seen[key]++);
    const auto [entry, is_new] = index_.emplace(key, count(list_));
    if (is_new) list_.push_back({message});
    ++list_[entry->second].times;
  }
}

std::vector<std::string> Tallies::lines(std::string_view task_noun) const {
  std::vector<std::string> lines;
  lines.reserve(list_.size());
  for (const auto& [first, times] : list_) {
    lines.push_back(tasks_ == 1
                        ? first
                        : fmt::format("{} ({} of {})", first, times, counted(tasks_, task_noun)));
  }
  return lines;
}

void add_first_failures(std::span<const std::string> failures, std::string_view task_noun,
                        std::vector<std::string>& warnings) {
  const std::size_t shown = std::min<std::size_t>(failures.size(), 5);
  warnings.insert(warnings.end(), failures.begin(), failures.begin() + shown);
  if (shown == failures.size()) return;
  warnings.push_back(fmt::format("{} failed in all; summary.json lists them",
                                 counted(failures.size(), task_noun)));
}

}  // namespace sunflock::internal
