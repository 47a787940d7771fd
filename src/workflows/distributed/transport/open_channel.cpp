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
  std::filesystem::path beside = folder / SUNFLOCK_NATS_MODULE;
  if (std::filesystem::exists(beside)) return beside;
  return (folder / SUNFLOCK_MODULES_FROM_BIN / SUNFLOCK_NATS_MODULE).lexically_normal();
}

}  // namespace

std::unique_ptr<Channel> open_channel(const Endpoint& endpoint, const std::string& subject) {
  // It is never unloaded: the threads of libnats outlive a connection.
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
