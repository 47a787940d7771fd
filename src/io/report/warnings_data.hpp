#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "io/report/page_data.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

// The first of the warnings, and how many there are.
inline void add_warnings(PageData& data, std::span<const std::string> warnings) {
  constexpr int kShown = 100;
  data.list("warnings", warnings.first(std::min(count(warnings), kShown)),
            [&](const std::string& warning) { data.text({}, warning); });
  data.integer("warningCount", count(warnings));
}

}  // namespace sunflock::internal
