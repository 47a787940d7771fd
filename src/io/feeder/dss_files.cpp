#include "io/feeder/dss_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/dss_syntax.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestPath = 4096;

// The first by name, if several differ only in case.
std::optional<fs::path> entry_in_any_case(const fs::path& folder, const fs::path& name) {
  const std::string wanted = lower_case(name.string());
  std::optional<fs::path> found;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    const fs::path candidate = entry->path().filename();
    if (lower_case(candidate.string()) == wanted && (!found || candidate < *found))
      found = candidate;
  }
  return found;
}

}  // namespace

std::optional<fs::path> Files::follow(fs::path start, const fs::path& steps) const {
  if (system_.exists(start / steps)) return (start / steps).lexically_normal();
  for (const fs::path& step : steps) {
    const std::optional<fs::path> entry =
        system_.exists(start / step) ? step : entry_in_any_case(start, step);
    if (!entry) return std::nullopt;
    start /= *entry;
  }
  return start.lexically_normal();
}

std::optional<fs::path> Files::find(std::string_view name) const {
  if (name.size() > kLongestPath) return std::nullopt;
  std::string path(name);
  std::ranges::replace(path, '\\', '/');
  std::optional<fs::path> found = follow(folder, path);
  const bool is_full_path = path.starts_with('/') || path.find(":/") == 1;
  for (std::size_t slash = path.find('/'); is_full_path && !found && slash != std::string::npos;
       slash = path.find('/', slash + 1)) {
    found = follow(folder, fs::path(path.substr(slash)).relative_path());
  }
  return found;
}

fs::path Files::locate(std::string_view name) const {
  const std::optional<fs::path> path = find(name);
  if (path) return *path;
  const std::string_view file = name.substr(name.find_last_of("/\\") + 1);
  throw Fault(fmt::format(
      "the file {} is missing{}", in_quotes(file),
      file == name ? "" : " from " + in_quotes(name.substr(0, name.size() - file.size()))));
}

void Files::count_reading(std::size_t bytes) {
  bytes_read_ += static_cast<std::int64_t>(bytes);
  if (++files_read_ > limits::kFeederFiles || bytes_read_ > limits::kFeederFileBytes) {
    throw Fault(fmt::format("a script may read at most {} files and {} MiB in all",
                            limits::kFeederFiles, limits::kFeederFileBytes >> 20));
  }
}

// Some programs leave a stray zero byte in the scripts that they export. UTF-16 has many.
Text Files::text(const fs::path& path) {
  std::string content = bytes(path);
  if (std::ranges::count(content, '\0') * 100 < std::ssize(content)) std::erase(content, '\0');
  return decode_text(path.string(), std::move(content));
}

std::string Files::bytes(const fs::path& path) {
  std::string result = system_.bytes(path, limits::kFeederFileBytes);
  count_reading(result.size());
  return result;
}

}  // namespace sunflock::internal::dss
