#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// Release 0.1.0 wrote std::hash in its journals. They are still read, and never written.
std::string legacy_digest(std::string_view bytes);

// The results of a study's finished tasks, in a hidden file of its output folder, so that it can go
// on after a stop of any kind. Each record is a line with its own digest: a half-written one is run
// again.
class Journal {
 public:
  // Throws InputError if the folder holds the progress of a study with another fingerprint, unless
  // `restart` discards it, and Error if another process is using it. `legacy` is the same
  // fingerprint with legacy digests.
  Journal(const std::filesystem::path& folder, const Fingerprint& fingerprint, bool restart,
          const Fingerprint& legacy = {});
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  int earlier_results() const { return count(earlier_); }
  std::string earlier_result(const std::string& task) const;  // Empty if there is none.

  void add(std::string_view task, std::string_view result);  // From any thread.

  // Removes the file, and the folder too if that was made for it and is now empty.
  void discard();

 private:
  void take_over(const Fingerprint& fingerprint, const Fingerprint& legacy, bool restart);
  void append(std::string_view text);
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  bool made_folder_ = false;
  int descriptor_ = -1;
  std::map<std::string, std::string> earlier_;
  std::mutex mutex_;
};

}  // namespace sunflock::internal
