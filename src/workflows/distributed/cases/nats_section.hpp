#pragma once

#include "io/case/section.hpp"
#include "workflows/distributed/transport/endpoint.hpp"

namespace sunflock::internal {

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
