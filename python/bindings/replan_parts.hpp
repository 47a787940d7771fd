#pragma once

#include <nanobind/stl/tuple.h>

#include "io/plan/read_replan.hpp"

namespace sunflock::internal {

// A ReplanSource as a tuple, which can be pickled for a study's workers.
using ReplanParts = std::tuple<std::filesystem::path, std::string, std::filesystem::path>;

inline ReplanSource from_parts(const ReplanParts& parts) {
  const auto& [folder, time, stored_file] = parts;
  return {folder, time, stored_file};
}

}  // namespace sunflock::internal
