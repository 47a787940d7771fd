// A study is a list of tasks. Each gives one line of text that depends on nothing but the study's
// input, so tasks may run in any order, in any process, and more than once:
//
//     Sweep sweep(source, axes);
//     sweep.check();
//     const int tasks = count(sweep.tasks());
//     for (int task = 0; task < tasks; ++task) lines.push_back(sweep.run_task(task));
//     const SweepResult result = sweep.assemble(lines);
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "io/case/case_reader.hpp"
#include "io/case/case_source.hpp"

namespace sunflock::internal {

// Called in every round of every plan. It may throw Interrupted.
using StopCheck = std::function<void()>;

// All that decides a study's results: its options, and a digest of each file, in words for a user.
using Fingerprint = std::set<std::string>;

// Any thread may call any method.
class Study {
 public:
  virtual ~Study();
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  // Reads every file, and throws InputError for input on which the study cannot run. Call it once,
  // before handing out the tasks.
  virtual Fingerprint check() const = 0;

  // A distinct name for each task, on one line.
  virtual std::vector<std::string> tasks() const = 0;

  // A plan that fails is a result, not an exception.
  virtual std::string run_task(int task, const StopCheck& check_stop = {}) const = 0;

  Horizon horizon(const Overrides& more = {}) const { return reader_.horizon({more}); }

  // The result of check(), as a journal of release 0.1.0 has it.
  Fingerprint with_legacy_digests(const Fingerprint& fingerprint) const;

 protected:
  explicit Study(const CaseSource& source);

  const FileSystem& files() const { return files_; }
  const CaseReader& reader() const { return reader_; }

  // These options, the overrides, the release, and the files read so far.
  Fingerprint fingerprint(Fingerprint options) const;

 private:
  struct Inputs;
  std::unique_ptr<Inputs> inputs_;
  FileSystem files_;
  CaseReader reader_;
};

class Journal;

struct RunOptions {
  Journal* journal = nullptr;  // Has the tasks done earlier, and is given each new result.
  std::function<void(int done, int tasks)> on_progress;  // From any thread.
  StopCheck check_stop;
};

// Runs the tasks on all threads, and gives their results in order.
std::vector<std::string> run_study(const Study& study, const RunOptions& options = {});

}  // namespace sunflock::internal
