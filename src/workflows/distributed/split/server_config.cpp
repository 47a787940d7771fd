#include "workflows/distributed/split/server_config.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/toml_string.hpp"
#include "sunflock/errors.hpp"
#include "workflows/distributed/transport/random_bits.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

// The server's own defaults.
constexpr std::size_t kPendingBytes = std::size_t{64} << 20;
constexpr std::size_t kConnections = 65536;

std::string user_entry(const Credential& credential, const std::string& publishes,
                       const std::string& subscribes) {
  return fmt::format(
      "    {{ user: \"{}\", password: \"{}\",\n"
      "      permissions: {{ publish: {{ allow: [\"{}\"] }}, subscribe: {{ allow: [\"{}\"] }} }} "
      "}}\n",
      credential.user, credential.password, publishes, subscribes);
}

}  // namespace

Credential new_credential(std::string user) {
  return {std::move(user),
          fmt::format("{:016x}{:016x}{:016x}", random_bits(), random_bits(), random_bits())};
}

void check_server_options(const ServerOptions& options) {
  if (options.certificate_file.empty() != options.key_file.empty()) {
    throw InputError("--tls-cert and --tls-key need each other");
  }
  if (options.certificate_file.empty() && !options.listen.is_loopback()) {
    throw InputError(fmt::format(
        "--listen is {}, which is not on loopback, so it needs --tls-cert and --tls-key",
        options.listen.text()));
  }
}

std::string server_config(const ServerOptions& options, const Credential& coordinator,
                          std::span<const Credential> hosts, std::size_t round_bytes) {
  std::string text = fmt::format(R"(# For nats-server -c. It holds every password: keep it private.
listen: "{}"
max_pending: {}  # Bytes. The coordinator may fall a whole round behind.
max_connections: {}
)",
                                 options.listen.text(), std::max(kPendingBytes, 2 * round_bytes),
                                 std::max(kConnections, 2 * hosts.size()));
  if (!options.certificate_file.empty()) {
    text += fmt::format("\ntls {{\n  cert_file: {}\n  key_file: {}\n  timeout: 10\n}}\n",
                        toml_string(std::filesystem::absolute(options.certificate_file).string()),
                        toml_string(std::filesystem::absolute(options.key_file).string()));
  }
  text += "\nauthorization {\n  timeout: 20\n  users: [\n";
  text += user_entry(coordinator, wire::subject_to(wire::kEveryHost),
                     wire::subject_from(wire::kEveryHost));
  for (const Credential& host : hosts) {
    text += user_entry(host, wire::subject_from(host.user), wire::subject_to(host.user));
  }
  return text + "  ]\n}\n";
}

}  // namespace sunflock::internal
