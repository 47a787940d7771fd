#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace sunflock::internal {

enum class Access : std::uint8_t { usual, owner_only };

// An unbuffered file. Each failure, such as a full disk, throws Error with the file and the cause.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path, Access access = Access::usual);

  // Goes on with a file that exists, after its first bytes. The rest is cut off.
  OutputFile(std::filesystem::path path, std::uint64_t kept_bytes);

  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);

  // Waits until what was written would outlast a loss of power.
  void sync();

  // Network file systems report a failed write only here, so call it.
  void close();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  int descriptor_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes,
                Access access = Access::usual);

}  // namespace sunflock::internal
