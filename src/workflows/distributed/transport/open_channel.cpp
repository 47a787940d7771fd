#include "workflows/distributed/transport/open_channel.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// Beside the command in a build folder, and among the libraries once installed.
std::filesystem::path find_nats_module() {
  const std::filesystem::path folder = std::filesystem::canonical("/proc/self/exe").parent_path();
  const std::filesystem::path installed = (folder / SUNFLOCK_MODULES_FROM_BIN).lexically_normal();
  for (const std::filesystem::path& each : {folder, installed}) {
    if (std::filesystem::exists(each / SUNFLOCK_NATS_MODULE)) return each / SUNFLOCK_NATS_MODULE;
  }
  throw Error(fmt::format(
      "this command needs the file {}, which is built and installed with it, and is neither beside "
      "it in {} nor in {}; copy that file too, or use `make install`",
      SUNFLOCK_NATS_MODULE, folder.string(), installed.string()));
}

}  // namespace

std::unique_ptr<Channel> open_channel(const Endpoint& endpoint, const std::string& subject) {
  // A wheel carries OpenSSL, but the system's has its authorities and its security updates.
  ::dlopen("libssl.so.3", RTLD_NOW | RTLD_LOCAL);
  // The module is never unloaded: the threads of libnats outlive a connection.
  void* const module = ::dlopen(find_nats_module().c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const entry = module == nullptr ? nullptr : ::dlsym(module, "sunflock_open_nats_channel");
  if (entry == nullptr) {
    throw Error(
        fmt::format("cannot load the NATS client, which needs libnats (on Debian: apt-get install "
                    "libnats-dev): {}",
                    ::dlerror()));
  }
  auto* const open = reinterpret_cast<OpenNatsChannel*>(entry);
  return std::unique_ptr<Channel>(open(endpoint, endpoint.address.text(), subject));
}

}  // namespace sunflock::internal
