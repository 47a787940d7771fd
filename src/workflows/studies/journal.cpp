#include "workflows/studies/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iterator>

#include "io/output/atomic_folder.hpp"
#include "io/text/words.hpp"
#include "model/digest.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::string_view kInputRecord = "input";  // The name of no task.

Fingerprint on_single_lines(const Fingerprint& fingerprint) {
  Fingerprint lines;
  for (std::string part : fingerprint) {
    std::ranges::replace(part, '\n', ' ');
    lines.insert(std::move(part));
  }
  return lines;
}

// The line break comes first, so that a record is never appended to a half-written one.
std::string journal_record(std::string_view name, std::string_view value) {
  const std::string body = fmt::format("{}\t{}", name, value);
  return fmt::format("\n{}\t{}", digest_text(digest(body)), body);
}

struct JournalContent {
  Fingerprint fingerprint;
  std::map<std::string, std::string> results;
};

JournalContent read_journal(const std::filesystem::path& path) {
  JournalContent content;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const std::size_t name_start = line.find('\t') + 1;
    const std::size_t value_start = line.find('\t', name_start) + 1;
    if (value_start == 0) continue;
    const std::string name = line.substr(name_start, value_start - 1 - name_start);
    const std::string value = line.substr(value_start);
    const std::string_view sum = std::string_view(line).substr(0, name_start - 1);
    const std::string_view body = std::string_view(line).substr(name_start);
    if (sum != digest_text(digest(body)) && sum != legacy_digest(body)) continue;
    if (name == kInputRecord) {
      content.fingerprint.insert(value);
    } else {
      content.results[name] = value;
    }
  }
  return content;
}

std::string only_in(const Fingerprint& these, const Fingerprint& others) {
  std::vector<std::string> parts;
  std::ranges::set_difference(these, others, std::back_inserter(parts));
  return parts.empty() ? "nothing" : short_list(parts, 3);
}

}  // namespace

std::string legacy_digest(std::string_view bytes) {
  return digest_text(std::hash<std::string_view>()(bytes));
}

Journal::Journal(const std::filesystem::path& folder, const Fingerprint& fingerprint, bool restart,
                 const Fingerprint& legacy)
    : path_(progress_file(folder)) {
  std::error_code seen_by_open;
  made_folder_ = std::filesystem::create_directories(folder, seen_by_open);
  descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  try {
    take_over(fingerprint, legacy, restart);
  } catch (...) {
    ::close(descriptor_);
    throw;
  }
}

Journal::~Journal() { ::close(descriptor_); }

void Journal::take_over(const Fingerprint& fingerprint, const Fingerprint& legacy, bool restart) {
  const std::string folder = path_.parent_path().string();
  // A file system without locks gives another error, and goes unguarded.
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw Error(fmt::format("another study is writing to {}", folder));
  }
  const Fingerprint now = on_single_lines(fingerprint);

  JournalContent content = restart ? JournalContent() : read_journal(path_);
  if (content.results.empty()) {
    if (::ftruncate(descriptor_, 0) != 0) fail();
    for (const std::string& part : now) append(journal_record(kInputRecord, part));
  } else if (content.fingerprint != now &&
             (legacy.empty() || content.fingerprint != on_single_lines(legacy))) {
    throw InputError(fmt::format(
        "{} holds a stopped study with other inputs: it had {} where this one has {}. Give the "
        "same inputs to go on with it, add --restart to discard it, or name another folder",
        folder, only_in(content.fingerprint, now), only_in(now, content.fingerprint)));
  }
  earlier_ = std::move(content.results);
}

std::string Journal::earlier_result(const std::string& task) const {
  const auto found = earlier_.find(task);
  return found == earlier_.end() ? std::string() : found->second;
}

void Journal::add(std::string_view task, std::string_view result) {
  const std::string record = journal_record(task, result);
  const std::scoped_lock lock(mutex_);
  append(record);
}

void Journal::discard() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
  if (made_folder_) std::filesystem::remove(path_.parent_path(), ignored);
}

void Journal::append(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) text.remove_prefix(written);
  }
}

void Journal::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw Error(fmt::format("cannot write {}: {}", path_.string(), cause));
}

}  // namespace sunflock::internal
