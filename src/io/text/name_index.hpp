#pragma once

#include <string_view>
#include <utility>
#include <vector>

namespace sunflock::internal {

// Finds names among millions. It holds views, so the names must outlive it.
class NameIndex {
 public:
  static constexpr int kAbsent = -1;

  NameIndex() = default;
  explicit NameIndex(std::vector<std::string_view> names);

  // The exact name, or else the only one that differs from it just in letter case.
  int find(std::string_view name) const;

  // The first name that is equal to an earlier one.
  int first_repeat() const { return first_repeat_; }

  const std::vector<std::string_view>& names() const { return names_; }

 private:
  std::size_t first_bucket(std::string_view name) const;

  std::vector<std::string_view> names_;
  std::vector<int> buckets_ = {kAbsent};  // Open addressing: one allocation, not one for each name.
  int first_repeat_ = kAbsent;
};

NameIndex index_names(const auto& things) {
  std::vector<std::string_view> names;
  names.reserve(things.size());
  for (const auto& thing : things) names.emplace_back(thing.name);
  return NameIndex(std::move(names));
}

}  // namespace sunflock::internal
