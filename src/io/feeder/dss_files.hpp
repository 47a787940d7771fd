// The files that an OpenDSS script refers to, found as Windows would find them.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "io/text/source.hpp"

namespace sunflock::internal::dss {

class Files {
 public:
  Files(FileSystem system, std::filesystem::path first_folder)
      : folder(std::move(first_folder)), system_(std::move(system)) {}

  // In any letter case and with either slash. A full path from another machine is looked for
  // below `folder`, by as much of its end as fits.
  std::optional<std::filesystem::path> find(std::string_view name) const;
  std::filesystem::path locate(std::string_view name) const;  // The same, but throws Fault.

  // These throw Fault once the script has read too much.
  Text text(const std::filesystem::path& path);
  std::string bytes(const std::filesystem::path& path);

  std::filesystem::path folder;  // Where relative names start.

 private:
  std::optional<std::filesystem::path> follow(std::filesystem::path start,
                                              const std::filesystem::path& steps) const;
  void count_reading(std::size_t bytes);

  FileSystem system_;
  int files_read_ = 0;
  std::int64_t bytes_read_ = 0;
};

}  // namespace sunflock::internal::dss
