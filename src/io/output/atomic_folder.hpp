#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "model/stop.hpp"

namespace sunflock::internal {

// The kind of a folder that is the user's from then on, such as a new case. It is never replaced.
inline constexpr std::string_view kUsersFolder;

// Throws InputError unless the target is new, empty, or an earlier folder of this kind, and Error
// if it cannot be written. Call it before long work, so that a refusal comes at once.
void check_output_folder(const std::filesystem::path& target, std::string_view kind);

// A hidden file in the target for unfinished work. A folder that holds nothing else counts as
// empty.
std::filesystem::path progress_file(const std::filesystem::path& target);

// A folder that appears whole or not at all. Write into path(), then commit(). Without the commit,
// the target stays as it was.
//
// A hidden file, .sunflock, records the folder's kind ("plan", "sweep") and its files. Only those
// files are ever removed: whatever else the user put in an earlier folder moves to the new one.
class AtomicFolder {
 public:
  AtomicFolder(const std::filesystem::path& target, std::string_view kind);
  ~AtomicFolder();
  AtomicFolder(const AtomicFolder&) = delete;
  AtomicFolder& operator=(const AtomicFolder&) = delete;

  const std::filesystem::path& path() const { return staging_; }

  void commit();

 private:
  DeferredStop deferred_stop_;
  std::filesystem::path target_;
  std::string kind_;
  std::filesystem::path staging_;
  bool staging_is_ours_ = true;  // False once it holds the earlier folder.
};

}  // namespace sunflock::internal
