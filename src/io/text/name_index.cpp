#include "io/text/name_index.hpp"

#include <bit>
#include <string>

#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

NameIndex::NameIndex(std::vector<std::string_view> names)
    : names_(std::move(names)), buckets_(std::bit_ceil(2 * names_.size() + 1), kAbsent) {
  for (int index = 0; index < count(names_); ++index) {
    std::size_t at = first_bucket(names_[index]);
    while (buckets_[at] != kAbsent && names_[buckets_[at]] != names_[index]) {
      at = (at + 1) % buckets_.size();
    }
    if (buckets_[at] == kAbsent) {
      buckets_[at] = index;
    } else if (first_repeat_ == kAbsent) {
      first_repeat_ = index;
    }
  }
}

std::size_t NameIndex::first_bucket(std::string_view name) const {
  return std::hash<std::string>()(lower_case(name)) & (buckets_.size() - 1);
}

int NameIndex::find(std::string_view name) const {
  int similar = kAbsent;
  int similar_count = 0;
  for (std::size_t at = first_bucket(name); buckets_[at] != kAbsent;
       at = (at + 1) % buckets_.size()) {
    const std::string_view other = names_[buckets_[at]];
    if (other == name) return buckets_[at];
    if (other.size() == name.size() && lower_case(other) == lower_case(name)) {
      similar = buckets_[at];
      ++similar_count;
    }
  }
  return similar_count == 1 ? similar : kAbsent;
}

}  // namespace sunflock::internal
