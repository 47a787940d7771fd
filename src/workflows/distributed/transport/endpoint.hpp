// Which server to connect to, and as whom.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace sunflock::internal {

// The [nats] section of a case.
struct NatsSettings {
  std::filesystem::path credential_file;  // Empty for a server without users.
  std::filesystem::path ca_file;          // Turns TLS on. Empty for the system's authorities.
  bool allow_plaintext = false;           // To a server on another machine.
};

struct Credential {
  std::string user;
  std::string password;
};

struct Address {
  std::string host;  // An IPv6 address has no brackets.
  int port = 0;

  bool is_loopback() const;
  std::string text() const;
};

struct Endpoint {
  Address address;
  bool tls = false;
  std::string ca_file;
  Credential credential;
};

// HOST or HOST:PORT. `option` is for the message of the InputError.
Address parse_address(std::string_view text, std::string_view option);

// Reads the credential. Throws InputError for a bad URL, for one that holds a secret or would send
// one unencrypted, and for a credential that others can read. No message shows a secret.
Endpoint make_endpoint(std::string_view url, const NatsSettings& settings);

void write_credential(const std::filesystem::path& path, const Credential& credential);

}  // namespace sunflock::internal
