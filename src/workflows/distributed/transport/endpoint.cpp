#include "workflows/distributed/transport/endpoint.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "io/output/output_file.hpp"
#include "io/text/source.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kNatsPort = 4222;
constexpr int kLastPort = 65535;
constexpr int kMostCredentialBytes = 4096;

bool remove_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

Credential read_credential(const std::filesystem::path& path) {
  using std::filesystem::perms;
  const std::string content = FileSystem().text(path, kMostCredentialBytes).utf8;
  const perms others = perms::group_all | perms::others_all;
  if ((std::filesystem::status(path).permissions() & others) != perms::none) {
    throw InputError(fmt::format(
        "{0} is open to other users: only its owner may read a credential. Run: chmod 600 {0}",
        path.string()));
  }
  // libnats puts both into its JSON greeting unescaped.
  const auto is_plain = [](char letter) {
    return letter > ' ' && letter <= '~' && letter != '"' && letter != '\\';
  };
  const std::string_view line = trimmed(content);
  const std::size_t colon = line.find(':');
  if (colon == 0 || colon == std::string_view::npos || !std::ranges::all_of(line, is_plain)) {
    throw InputError(fmt::format(
        "{} must be one line of ASCII, USER:PASSWORD, without spaces, quotes or backslashes",
        path.string()));
  }
  return {std::string(line.substr(0, colon)), std::string(line.substr(colon + 1))};
}

}  // namespace

bool Address::is_loopback() const {
  in_addr number{};
  if (::inet_pton(AF_INET, host.c_str(), &number) == 1) {
    return ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  return host == "::1" || lower_case(host) == "localhost";
}

std::string Address::text() const {
  const bool is_ipv6 = host.find(':') != std::string::npos;
  return fmt::format("{}:{}", is_ipv6 ? '[' + host + ']' : host, port);
}

Address parse_address(std::string_view text, std::string_view option) {
  std::string_view rest = text;
  const bool is_ipv6 = remove_prefix(rest, "[");
  Address address{std::string(rest.substr(0, rest.find(is_ipv6 ? ']' : ':'))), kNatsPort};
  rest.remove_prefix(address.host.size());
  const auto is_host_letter = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view(".-_:").find(letter) != std::string::npos;
  };
  bool is_valid = !address.host.empty() && std::ranges::all_of(address.host, is_host_letter) &&
                  (!is_ipv6 || remove_prefix(rest, "]"));
  if (is_valid && !rest.empty()) {
    const char* const end = rest.data() + rest.size();
    const auto [stop, error] = std::from_chars(rest.data() + 1, end, address.port);
    is_valid = rest.front() == ':' && error == std::errc() && stop == end && address.port >= 1 &&
               address.port <= kLastPort;
  }
  if (is_valid) return address;
  throw InputError(fmt::format("{} has the address {}: it must be HOST:PORT, such as 127.0.0.1:{}",
                               option, in_quotes(text), kNatsPort));
}

Endpoint make_endpoint(std::string_view url, const NatsSettings& settings) {
  if (url.find('@') != std::string_view::npos) {
    throw InputError(
        "--server holds a user or a password, which other users of this machine can see: put "
        "them in the file that nats.credential_file names");
  }
  Endpoint endpoint{.ca_file = settings.ca_file.string()};
  endpoint.tls = remove_prefix(url, "tls://");
  if (!endpoint.tls) remove_prefix(url, "nats://");
  if (url.ends_with('/')) url.remove_suffix(1);
  endpoint.address = parse_address(url, "--server");

  if (!settings.ca_file.empty()) {
    endpoint.tls = true;
    if (!FileSystem().exists(settings.ca_file)) {
      throw InputError(fmt::format("nats.ca_file is {}, which does not exist", endpoint.ca_file));
    }
  }
  if (!endpoint.tls && !endpoint.address.is_loopback() && !settings.allow_plaintext) {
    throw InputError(fmt::format(
        "--server is {0}, which is not on loopback, so the password and the homes' power would "
        "travel unencrypted: use tls://{0}, or on a network that you trust set "
        "nats.allow_plaintext = true",
        endpoint.address.text()));
  }
  if (!settings.credential_file.empty()) {
    endpoint.credential = read_credential(settings.credential_file);
  }
  return endpoint;
}

void write_credential(const std::filesystem::path& path, const Credential& credential) {
  write_file(path, credential.user + ':' + credential.password + '\n', Access::owner_only);
}

}  // namespace sunflock::internal
