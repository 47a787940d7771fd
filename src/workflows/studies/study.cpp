#include "workflows/studies/study.hpp"

#include <fmt/core.h>

#include <atomic>
#include <map>
#include <mutex>

#include "model/digest.hpp"
#include "model/parallel.hpp"
#include "workflows/studies/journal.hpp"

namespace sunflock::internal {

struct Study::Inputs {
  std::mutex mutex;
  Fingerprint parts{"sunflock " SUNFLOCK_VERSION};
  std::map<std::string, std::string> legacy_parts;  // Of each file's part.

  // By its name alone, so that a study can go on after its case has moved.
  void add_file(const std::filesystem::path& path, std::string_view bytes) {
    const std::string name = path.filename().string();
    const std::string part = fmt::format("{} ({})", name, digest_text(digest(bytes)));
    std::string legacy = fmt::format("{} ({})", name, legacy_digest(bytes));
    const std::scoped_lock lock(mutex);
    parts.insert(part);
    legacy_parts[part] = std::move(legacy);
  }
};

Study::Study(const CaseSource& source)
    : inputs_(std::make_unique<Inputs>()),
      files_(source.files.watched_by(std::bind_front(&Inputs::add_file, inputs_.get()))),
      reader_(source.path, source.overrides, files_) {
  // Of several overrides of one key, the last holds.
  std::set<std::string> keys;
  for (auto text = source.overrides.rbegin(); text != source.overrides.rend(); ++text) {
    const bool holds = keys.insert(text->substr(0, text->find('='))).second;
    if (holds) inputs_->parts.insert("--set " + *text);
  }
}

Study::~Study() = default;

Fingerprint Study::fingerprint(Fingerprint options) const {
  const std::scoped_lock lock(inputs_->mutex);
  options.insert(inputs_->parts.begin(), inputs_->parts.end());
  return options;
}

Fingerprint Study::with_legacy_digests(const Fingerprint& fingerprint) const {
  const std::scoped_lock lock(inputs_->mutex);
  Fingerprint legacy;
  for (const std::string& part : fingerprint) {
    const auto found = inputs_->legacy_parts.find(part);
    legacy.insert(found == inputs_->legacy_parts.end() ? part : found->second);
  }
  return legacy;
}

std::vector<std::string> run_study(const Study& study, const RunOptions& options) {
  const std::vector<std::string> names = study.tasks();
  std::vector<std::string> results(names.size());
  std::vector<int> open;
  for (int task = 0; task < count(names); ++task) {
    if (options.journal != nullptr) results[task] = options.journal->earlier_result(names[task]);
    if (results[task].empty()) open.push_back(task);
  }

  std::atomic<int> done = count(names) - count(open);
  parallel_for(count(open), [&](int index) {
    const int task = open[index];
    if (options.check_stop) options.check_stop();
    results[task] = study.run_task(task, options.check_stop);
    if (options.journal != nullptr) options.journal->add(names[task], results[task]);
    if (options.on_progress) options.on_progress(++done, count(names));
  });
  return results;
}

}  // namespace sunflock::internal
