#include "support/shared_data.hpp"

#include <cstdlib>

namespace sunflock::testing {

std::filesystem::path shared_folder() {
  if (const char* folder = std::getenv("SUNFLOCK_SHARED")) return folder;
  return std::filesystem::path(SUNFLOCK_SOURCE_DIR).parent_path() / "shared";
}

bool running_in_ci() { return std::getenv("CI") != nullptr; }

}  // namespace sunflock::testing
