#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

// Where a case is to be read from.
struct CaseSource {
  std::filesystem::path path;          // The case file, or a folder that holds case.toml.
  std::vector<std::string> overrides;  // Each is "section.key=value".
  FileSystem files;
};

}  // namespace sunflock::internal
