#include "io/output/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "model/stop.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

OutputFile::OutputFile(std::filesystem::path path, Access access)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC,
                         access == Access::owner_only ? 0600 : 0666)) {
  if (descriptor_ < 0) fail();
}

OutputFile::OutputFile(std::filesystem::path path, std::uint64_t kept_bytes)
    : path_(std::move(path)), descriptor_(-1) {
  if (::truncate(path_.c_str(), static_cast<off_t>(kept_bytes)) != 0) fail();
  descriptor_ = ::open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    throw_if_stopped();
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      fail();
    }
  }
}

void OutputFile::sync() {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
}

void OutputFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0) fail();
}

void OutputFile::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw Error("cannot write " + path_.string() + ": " + cause);
}

void write_file(const std::filesystem::path& path, std::string_view bytes, Access access) {
  OutputFile file(path, access);
  file.write(bytes);
  file.close();
}

}  // namespace sunflock::internal
