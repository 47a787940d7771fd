#include "workflows/simulate/study/checkpoints.hpp"

#include <fmt/core.h>

#include <charconv>
#include <chrono>
#include <fstream>
#include <optional>
#include <sstream>

#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "model/digest.hpp"
#include "model/parallel.hpp"
#include "model/stop.hpp"
#include "sunflock/errors.hpp"
#include "workflows/simulate/study/state_codec.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds kBetweenCheckpoints{2};
constexpr int kWorkPerCheckpoint = 50;  // So that a large state takes a small share of the time.
constexpr std::size_t kCopyBytes = std::size_t{1} << 20;

std::uint64_t size_or_zero(const fs::path& path) {
  std::error_code missing;
  const std::uint64_t size = fs::file_size(path, missing);
  return missing ? 0 : size;
}

void append_file(const fs::path& path, OutputFile& whole) {
  std::ifstream part(path, std::ios::binary);
  std::string buffer(kCopyBytes, 0);
  while (part) {
    part.read(buffer.data(), count(buffer));
    whole.write(std::string_view(buffer).substr(0, part.gcount()));
  }
  if (!part.eof()) throw Error("cannot read " + path.string());
}

}  // namespace

CheckpointedRun::CheckpointedRun(const SimulationStudy& study, const fs::path& folder, bool restart)
    : study_(study),
      prefix_(progress_file(folder) += "-"),
      journal_(folder, study.check(), restart),
      names_(study.tasks()),
      checkpoints_(names_.size()) {
  if (journal_.earlier_results() == 0) remove_files();
  for (int task = 0; task < count(names_); ++task) {
    if (!journal_.earlier_result(names_[task]).empty()) checkpoints_[task] = load(task);
    earlier_days_ += count(checkpoints_[task].state.days);
  }
  has_progress_ = earlier_days_ > 0;
}

fs::path CheckpointedRun::hidden_file(std::string_view kind, int task) const {
  return fs::path(prefix_) += fmt::format("{}-{}", kind, task + 1);
}

// The file is a digest of the rest, a line break, the length of the steps, a space, and the state.
// One that is damaged, or whose steps are gone, counts as none.
CheckpointedRun::Checkpoint CheckpointedRun::load(int task) const {
  std::ifstream file(hidden_file("state", task), std::ios::binary);
  std::string sum;
  std::getline(file, sum);
  std::ostringstream rest;
  rest << file.rdbuf();
  const std::string body = std::move(rest).str();
  if (sum != digest_text(digest(body))) return {};

  Checkpoint checkpoint;
  std::from_chars(body.data(), body.data() + body.size(), checkpoint.steps_bytes);
  if (size_or_zero(hidden_file("steps", task)) < checkpoint.steps_bytes) return {};
  checkpoint.state = state_from_bytes(std::string_view(body).substr(body.find(' ') + 1));
  return checkpoint;
}

void CheckpointedRun::save(int task) {
  const Checkpoint& checkpoint = checkpoints_[task];
  const std::string body =
      fmt::format("{} ", checkpoint.steps_bytes) + state_bytes(checkpoint.state);
  const fs::path fresh = hidden_file("next-state", task);
  write_file(fresh, digest_text(digest(body)) + '\n' + body);
  std::error_code failure;
  fs::rename(fresh, hidden_file("state", task), failure);
  if (failure) throw Error(fmt::format("cannot write {}: {}", fresh.string(), failure.message()));
  journal_.add(names_[task], "has a checkpoint");
  has_progress_ = true;
}

void CheckpointedRun::finish_task(int task, const std::function<void()>& on_day) {
  Checkpoint& checkpoint = checkpoints_[task];
  int saved_days = count(checkpoint.state.days);
  if (saved_days == study_.days_of(task)) return;

  std::optional<OutputFile> steps;
  if (checkpoint.steps_bytes > 0) {
    steps.emplace(hidden_file("steps", task), checkpoint.steps_bytes);
  } else if (study_.wants_steps()) {
    std::error_code missing;
    fs::remove(hidden_file("steps", task), missing);  // An earlier steps.csv may be a link to it.
    steps.emplace(hidden_file("steps", task));
  }
  std::uint64_t steps_bytes = checkpoint.steps_bytes;
  Clock::time_point due = Clock::now() + kBetweenCheckpoints;
  const auto save_new_days = [&] {
    if (saved_days == count(checkpoint.state.days)) return;
    const StopScope unstoppable(nullptr);
    const Clock::time_point started = Clock::now();
    if (steps) steps->sync();
    save(task);
    saved_days = count(checkpoint.state.days);
    due = Clock::now() + std::max<Clock::duration>(kBetweenCheckpoints,
                                                   kWorkPerCheckpoint * (Clock::now() - started));
  };
  const auto add_steps = [&](std::string_view text) {
    steps.value().write(text);
    steps_bytes += text.size();
  };
  const auto end_day = [&] {
    checkpoint.steps_bytes = steps_bytes;
    if (Clock::now() >= due) save_new_days();
    on_day();
  };

  try {
    study_.go_on(task, checkpoint.state, {throw_if_stopped, add_steps, end_day});
  } catch (const Interrupted&) {
    save_new_days();
    throw;
  }
  save_new_days();
  if (steps) steps->close();
}

std::vector<RunState> CheckpointedRun::finish(const std::function<void()>& on_day) {
  parallel_for(count(names_), [&](int task) { finish_task(task, on_day); });
  std::vector<RunState> states;
  states.reserve(checkpoints_.size());
  for (Checkpoint& checkpoint : checkpoints_) states.push_back(std::move(checkpoint.state));
  return states;
}

void CheckpointedRun::write_steps(const fs::path& path) const {
  if (names_.size() == 1) {
    std::error_code failure;
    fs::create_hard_link(hidden_file("steps", 0), path, failure);
    if (!failure) return;
  }
  OutputFile whole(path);
  for (int task = 0; task < count(names_); ++task) append_file(hidden_file("steps", task), whole);
  whole.close();
}

void CheckpointedRun::remove_files() const {
  std::error_code ignored;
  std::vector<fs::path> ours;
  for (const fs::directory_entry& entry : fs::directory_iterator(prefix_.parent_path(), ignored)) {
    if (entry.path().filename().string().starts_with(prefix_.filename().string()))
      ours.push_back(entry.path());
  }
  for (const fs::path& path : ours) fs::remove(path, ignored);
}

void CheckpointedRun::discard() {
  remove_files();
  journal_.discard();
}

}  // namespace sunflock::internal
