#include "support/shared_data.hpp"

#include <cstdlib>

namespace sunflock::testing {

std::filesystem::path shared_folder() {
  if (const char* folder = std::getenv("SUNFLOCK_SHARED")) return folder;
  return std::filesystem::path(SUNFLOCK_SOURCE_DIR).parent_path() / "shared";
}

bool has_shared(std::string_view part) { return std::filesystem::exists(shared_folder() / part); }

}  // namespace sunflock::testing
