// Runs a simulation so that it can go on after a stop of any kind. Each task has a checkpoint, and
// perhaps its steps so far, in hidden files of the output folder.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "workflows/simulate/study/simulation_study.hpp"
#include "workflows/studies/journal.hpp"

namespace sunflock::internal {

class CheckpointedRun {
 public:
  // Checks the study, and throws as Journal does. The study must outlive this.
  CheckpointedRun(const SimulationStudy& study, const std::filesystem::path& folder, bool restart);

  int earlier_days() const { return earlier_days_; }
  bool has_progress() const { return has_progress_; }

  // Runs what is left on all threads, and gives each task's last state. It obeys the StopScope.
  std::vector<RunState> finish(const std::function<void()>& on_day);

  // Puts the tasks' steps together, after finish().
  void write_steps(const std::filesystem::path& path) const;

  void discard();

 private:
  struct Checkpoint {
    RunState state;
    std::uint64_t steps_bytes = 0;
  };

  std::filesystem::path hidden_file(std::string_view kind, int task) const;
  Checkpoint load(int task) const;
  void save(int task);
  void finish_task(int task, const std::function<void()>& on_day);
  void remove_files() const;

  const SimulationStudy& study_;
  std::filesystem::path prefix_;  // Of the hidden files' paths.
  Journal journal_;               // Has the lock and the fingerprint, and names the tasks begun.
  std::vector<std::string> names_;
  std::vector<Checkpoint> checkpoints_;
  int earlier_days_ = 0;
  std::atomic<bool> has_progress_ = false;
};

}  // namespace sunflock::internal
