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
  char separator = 0;   // Where it is known.
  std::string warning;  // Of what stood beside it in an archive and was left out.
};

bool is_valid_utf8(std::string_view bytes);

// Decodes UTF-8, UTF-16 or UTF-32, with or without a mark, and otherwise Windows-1252. Throws
// InputError for what is not text, such as a spreadsheet or an archive.
Text decode_text(std::string name, std::string bytes);

// A file as it is on disk or in an archive, or a sheet of a workbook as CSV.
struct Member {
  std::string name;  // "prices.zip/june.csv"
  std::string bytes;
  bool is_sheet = false;

  bool is_note() const;  // A README, a cover sheet or the like.
  Text into_text() &&;
};

std::string extension_of(std::string_view name);  // In lower case, and ".csv" for "a.csv.gz".
std::string member_names(const std::vector<Member>& members, const std::filesystem::path& outer);

// Removes the notes, unless there is nothing else. Returns a warning if it removed any.
std::string take_out_notes(std::vector<Member>& members, const std::filesystem::path& outer);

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

  // The file itself, or all that is packed in it. A path may lead into an archive or a workbook.
  std::vector<Member> members(const std::filesystem::path& path,
                              std::int64_t max_bytes = limits::kFileBytes) const;

  // Of the only member that is no note.
  Text text(const std::filesystem::path& path, std::int64_t max_bytes = limits::kFileBytes) const;

 private:
  const std::string* in_memory(const std::filesystem::path& path) const;
  std::filesystem::path archive_around(const std::filesystem::path& path) const;  // Or empty.

  std::shared_ptr<const MemoryFiles> memory_;
  Watcher watcher_;
};

}  // namespace sunflock::internal
