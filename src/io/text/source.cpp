#include "io/text/source.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_unreadable(const fs::path& path, int error) {
  throw InputError(
      fmt::format("{}: cannot be read: {}", path.string(), std::generic_category().message(error)));
}

void check_file_size(const fs::path& path, std::int64_t size, std::int64_t max_bytes) {
  if (size <= max_bytes) return;
  throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB", path.string(),
                               max_bytes >> 20));
}

std::string read_from_disk(const fs::path& path, std::int64_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  struct stat status {};
  if (!file || fstat(fileno(file.get()), &status) != 0) refuse_unreadable(path, errno);
  if (S_ISDIR(status.st_mode)) refuse_unreadable(path, EISDIR);
  if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) {
    throw InputError(fmt::format("{}: this is a device, not a file", path.string()));
  }
  check_file_size(path, status.st_size, max_bytes);

  // A pipe has no size. For a file, the one spare byte shows that the end was reached.
  std::string bytes;
  std::size_t filled = 0;
  for (std::int64_t room = status.st_size + 1; filled == bytes.size(); room = 2 * room + 65536) {
    bytes.resize(std::min(room, max_bytes + 1));
    filled += std::fread(bytes.data() + filled, 1, bytes.size() - filled, file.get());
    check_file_size(path, static_cast<std::int64_t>(filled), max_bytes);
  }
  if (std::ferror(file.get()) != 0) refuse_unreadable(path, errno);
  bytes.resize(filled);
  return bytes;
}

// Those at any depth below the folder.
std::vector<fs::path> names_below(const FileSystem::MemoryFiles* files, const fs::path& folder) {
  std::vector<fs::path> names;
  if (files == nullptr) return names;
  const std::string prefix = (folder / "").lexically_normal().string();
  for (auto file = files->lower_bound(prefix);
       !prefix.empty() && file != files->end() && file->first.starts_with(prefix); ++file) {
    names.emplace_back(file->first.substr(prefix.size()));
  }
  return names;
}

}  // namespace

FileSystem::FileSystem(MemoryFiles files) {
  MemoryFiles normal;
  for (auto& [name, content] : files) {
    normal[fs::path(name).lexically_normal().string()] = std::move(content);
  }
  memory_ = std::make_shared<const MemoryFiles>(std::move(normal));
}

FileSystem FileSystem::watched_by(Watcher watcher) const {
  FileSystem copy = *this;
  copy.watcher_ = [earlier = watcher_, added = std::move(watcher)](const fs::path& path,
                                                                   std::string_view bytes) {
    if (earlier) earlier(path, bytes);
    added(path, bytes);
  };
  return copy;
}

const std::string* FileSystem::in_memory(const fs::path& path) const {
  if (!memory_) return nullptr;
  const auto found = memory_->find(path.lexically_normal().string());
  return found == memory_->end() ? nullptr : &found->second;
}

bool FileSystem::exists(const fs::path& path) const {
  std::error_code ignored;
  return in_memory(path) != nullptr || fs::exists(path, ignored) || is_folder(path) ||
         !archive_around(path).empty();
}

bool FileSystem::is_folder(const fs::path& path) const {
  std::error_code ignored;
  return in_memory(path) == nullptr &&
         (fs::is_directory(path, ignored) || !names_below(memory_.get(), path).empty());
}

std::vector<fs::path> FileSystem::list(const fs::path& folder) const {
  std::vector<fs::path> paths;
  for (const fs::path& name : names_below(memory_.get(), folder)) {
    if (!name.has_parent_path()) paths.push_back(folder / name);
  }
  if (!paths.empty()) return paths;

  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    // Excel leaves a "~$" file beside each one that it has open.
    if (name.starts_with('.') || name.starts_with("~$") || is_folder(entry->path())) continue;
    paths.push_back(entry->path());
    if (paths.size() > limits::kFilesInFolder) {
      throw InputError(fmt::format("{}: the folder holds more than the limit of {} files",
                                   folder.string(), limits::kFilesInFolder));
    }
  }
  if (error) refuse_unreadable(folder, error.value());
  std::sort(paths.begin(), paths.end());
  return paths;
}

std::string FileSystem::bytes(const fs::path& path, std::int64_t max_bytes) const {
  const std::string* content = in_memory(path);
  if (content != nullptr) check_file_size(path, std::ssize(*content), max_bytes);
  std::string bytes = content != nullptr ? *content : read_from_disk(path, max_bytes);
  if (watcher_) watcher_(path, bytes);
  return bytes;
}

Text FileSystem::text(const fs::path& path, std::int64_t max_bytes) const {
  std::vector<Member> found = members(path, max_bytes);
  std::string warning = take_out_notes(found, path);
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: it holds several tables ({}); name one, as in {}",
                                 path.string(), member_names(found, path), found.front().name));
  }
  Text text = std::move(found.front()).into_text();
  text.warning = std::move(warning);
  check_file_size(path, std::ssize(text.utf8), max_bytes);
  return text;
}

}  // namespace sunflock::internal
