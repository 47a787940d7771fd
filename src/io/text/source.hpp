// The one way to a file's content, on disk or in memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/limits.hpp"

namespace sunflock::internal {

struct Text {
  std::string name;  // For messages.
  std::string utf8;  // Without a byte-order mark. Lines end in \n or \r\n.
  std::string encoding = "UTF-8";
};

// Decodes UTF-8, UTF-16 or UTF-32, with or without a mark, and otherwise Windows-1252. Throws
// InputError for what is not text, such as a spreadsheet or an archive.
Text decode_text(std::string name, std::string bytes);

// Cheap to copy, and safe to share between threads. Every failure is an InputError.
class FileSystem {
 public:
  using MemoryFiles = std::map<std::string, std::string>;  // Path to bytes.

  FileSystem() = default;

  // These files hide those on disk with the same path, compared after lexical normalisation.
  explicit FileSystem(MemoryFiles files);

  // A copy that shows the watcher each file that it reads, on the thread that reads it.
  using Watcher = std::function<void(const std::filesystem::path& path, std::string_view bytes)>;
  FileSystem watched_by(Watcher watcher) const;

  bool exists(const std::filesystem::path& path) const;
  bool is_folder(const std::filesystem::path& path) const;

  // The files directly in a folder, sorted by name, without hidden ones. If any of them is in
  // memory, the disk is not looked at.
  std::vector<std::filesystem::path> list(const std::filesystem::path& folder) const;

  std::string bytes(const std::filesystem::path& path,
                    std::int64_t max_bytes = limits::kFileBytes) const;
  Text text(const std::filesystem::path& path, std::int64_t max_bytes = limits::kFileBytes) const;

 private:
  const std::string* in_memory(const std::filesystem::path& path) const;

  std::shared_ptr<const MemoryFiles> memory_;
  Watcher watcher_;
};

}  // namespace sunflock::internal
