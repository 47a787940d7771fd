#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>

#include "workflows/distributed/transport/endpoint.hpp"

namespace sunflock::internal {

struct ServerOptions {
  Address listen{"127.0.0.1", 4222};
  std::filesystem::path certificate_file;  // With its key, it turns TLS on.
  std::filesystem::path key_file;
};

Credential new_credential(std::string user);

// Throws InputError for half of a certificate, or for a server off loopback without one.
void check_server_options(const ServerOptions& options);

// For nats-server. Each host's user is its name, and may use its own two subjects only.
// `round_bytes` is the most that all hosts send at once. The text holds every password.
std::string server_config(const ServerOptions& options, const Credential& coordinator,
                          std::span<const Credential> hosts, std::size_t round_bytes);

}  // namespace sunflock::internal
