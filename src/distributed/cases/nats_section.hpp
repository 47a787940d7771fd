#pragma once

#include "distributed/transport/endpoint.hpp"
#include "files/case/case_reader.hpp"
#include "files/case/section.hpp"

namespace sunflock::internal {

inline Setting read_overridden(const std::filesystem::path& path, const Overrides& overrides,
                               const FileSystem& files = {}) {
  Setting root = read_settings(files, path);
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  return root;
}

inline NatsSettings read_nats(const Setting& root) {
  const CaseSection section(root, "nats", {"credential_file", "ca_file", "allow_plaintext"});
  const auto path = [&section](std::string_view name) {
    const Setting* setting = section.find(name);
    return setting == nullptr ? std::filesystem::path() : path_of(*setting, FileSystem());
  };
  return {path("credential_file"), path("ca_file"),
          section.flag("allow_plaintext").value_or(false)};
}

}  // namespace sunflock::internal
