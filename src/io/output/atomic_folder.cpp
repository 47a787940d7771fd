#include "io/output/atomic_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <set>
#include <vector>

#include "io/output/output_file.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kManifestName = ".sunflock";
constexpr std::string_view kStagingPrefix = ".sunflock-partial-";

using EntryNames = std::set<std::string>;  // Relative to a folder; a parent sorts before its child.

struct Manifest {
  std::string kind;  // Empty where the folder has no manifest.
  EntryNames entries;
};

Manifest read_manifest(const fs::path& folder) {
  Manifest manifest;
  std::ifstream file(folder / kManifestName);
  if (!std::getline(file, manifest.kind)) return manifest;
  for (std::string line; std::getline(file, line);) manifest.entries.insert(line);
  manifest.entries.emplace(kManifestName);
  return manifest;
}

void write_manifest(const fs::path& folder, const std::string& kind, const EntryNames& entries) {
  std::string text = kind + '\n';
  for (const std::string& entry : entries) text += entry + '\n';
  write_file(folder / kManifestName, text);
}

bool is_staging(const fs::directory_entry& entry) {
  return entry.path().filename().string().starts_with(kStagingPrefix);
}

EntryNames entries_below(const fs::path& folder) {
  EntryNames names;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    names.insert(entry.path().lexically_relative(folder).string());
  }
  return names;
}

// An earlier folder's entries: those that we wrote, and the outermost of those that we did not.
struct Ownership {
  EntryNames ours;
  EntryNames users;
};

Ownership sort_out(const fs::path& folder) {
  Ownership result;
  const Manifest manifest = read_manifest(folder);
  for (fs::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
    const std::string name = entry->path().lexically_relative(folder).string();
    const bool ours = manifest.entries.contains(name);
    (ours ? result.ours : result.users).insert(name);
    if (!ours) entry.disable_recursion_pending();
  }
  return result;
}

// A subfolder that still holds something of the user's stays.
void remove_entries(const fs::path& folder, const EntryNames& names) {
  std::error_code ignored;
  for (auto name = names.rbegin(); name != names.rend(); ++name)
    fs::remove(folder / *name, ignored);
}

// Moves entries between folders. A subfolder that is in both is left to its entries' own moves.
void move_entries(const fs::path& from, const fs::path& to, const EntryNames& names) {
  for (const std::string& name : names) {
    const bool moved_with_parent = !fs::exists(fs::symlink_status(from / name));
    if (moved_with_parent || fs::is_directory(to / name)) continue;
    fs::create_directories((to / name).parent_path());
    fs::rename(from / name, to / name);
  }
}

// Swaps two folders: in one step, where the file system can.
void exchange(const fs::path& staging, const fs::path& target) {
#ifdef RENAME_EXCHANGE
  if (renameat2(AT_FDCWD, staging.c_str(), AT_FDCWD, target.c_str(), RENAME_EXCHANGE) == 0) return;
#endif
  const fs::path aside = staging.string() + "-earlier";
  fs::rename(target, aside);
  std::error_code failure;
  fs::rename(staging, target, failure);
  fs::rename(aside, failure ? target : staging);
  if (failure) throw fs::filesystem_error("rename", target, failure);
}

// A mount point cannot be renamed, and renaming the current folder would leave the user's shell in
// a deleted one.
bool must_stay_in_place(const fs::path& target) {
  struct stat own {};
  struct stat parent {};
  if (::stat(target.c_str(), &own) != 0) return false;
  std::error_code ignored;
  return ::stat(target.parent_path().c_str(), &parent) != 0 || own.st_dev != parent.st_dev ||
         ::access(target.parent_path().c_str(), W_OK) != 0 || fs::equivalent(target, ".", ignored);
}

fs::path make_staging(const fs::path& parent) {
  fs::create_directories(parent);
  for (int attempt = 0;; ++attempt) {
    fs::path staging = parent / fmt::format("{}{}-{}", kStagingPrefix, ::getpid(), attempt);
    if (fs::create_directory(staging)) return staging;
  }
}

fs::path resolve(const fs::path& target) {
  const fs::path path = fs::weakly_canonical(fs::absolute(target));
  return path.has_filename() ? path : path.parent_path();
}

[[noreturn]] void cannot_write(const fs::path& target, const std::error_code& cause) {
  throw Error(fmt::format("cannot write {}: {}", target.string(), cause.message()));
}

void check_replaceable(const fs::path& target, std::string_view kind) {
  if (std::all_of(fs::directory_iterator(target), {}, is_staging)) return;
  if (kind == kUsersFolder) {
    throw InputError(target.string() + " is not empty; name a new or an empty folder");
  }
  if (read_manifest(target).kind != kind) {
    throw InputError(
        fmt::format("{} is not empty and is not a {} folder that sunflock wrote, so it is left as "
                    "it is; name a new or an empty folder",
                    target.string(), kind));
  }
}

}  // namespace

void check_output_folder(const fs::path& target, std::string_view kind) try {
  if (target.empty()) throw InputError("the output folder has no name");
  const fs::path resolved = resolve(target);
  fs::path nearest = resolved;
  while (!fs::exists(nearest)) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest)) {
    throw InputError(fmt::format("cannot use {} as the output folder: {} is a file",
                                 target.string(), nearest.string()));
  }
  if (nearest == resolved) check_replaceable(target, kind);
  if (::access(nearest.c_str(), W_OK) != 0) cannot_write(target, {errno, std::generic_category()});
} catch (const fs::filesystem_error& error) {
  cannot_write(target, error.code());
}

fs::path progress_file(const fs::path& target) {
  return target / fmt::format("{}progress", kStagingPrefix);
}

AtomicFolder::AtomicFolder(const fs::path& target, std::string_view kind) : kind_(kind) {
  check_output_folder(target, kind);
  try {
    target_ = resolve(target);
    staging_ = make_staging(must_stay_in_place(target_) ? target_ : target_.parent_path());
  } catch (const fs::filesystem_error& error) {
    cannot_write(target, error.code());
  }
}

AtomicFolder::~AtomicFolder() {
  std::error_code ignored;
  if (staging_is_ours_) fs::remove_all(staging_, ignored);
}

void AtomicFolder::commit() try {
  EntryNames fresh = entries_below(staging_);
  if (kind_ != kUsersFolder) {
    write_manifest(staging_, kind_, fresh);
    fresh.emplace(kManifestName);
  }
  throw_if_stopped();
  if (!fs::exists(target_)) {
    fs::rename(staging_, target_);
    staging_is_ours_ = false;
    return;
  }

  check_replaceable(target_, kind_);
  const Ownership earlier = sort_out(target_);
  for (const std::string& name : earlier.users) {
    if (!fresh.contains(name)) continue;
    throw InputError(fmt::format("{} was not written by sunflock and would be lost; move it",
                                 (target_ / name).string()));
  }
  if (staging_.parent_path() == target_) {
    remove_entries(target_, earlier.ours);
    move_entries(staging_, target_, fresh);
    return;
  }
  fs::permissions(staging_, fs::status(target_).permissions());
  exchange(staging_, target_);
  staging_is_ours_ = false;
  move_entries(staging_, target_, earlier.users);
  remove_entries(staging_, earlier.ours);
  std::error_code ignored;
  fs::remove(staging_, ignored);
} catch (const fs::filesystem_error& error) {
  cannot_write(target_, error.code());
}

}  // namespace sunflock::internal
