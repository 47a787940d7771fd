// Sweeps, backtests, calibrations and simulations. A study is one or more stages of tasks. run()
// does them all here, with a journal; or the caller hands them out:
//
//     study->check();
//     while (study->task_count() > 0) study->finish_stage(the result of each run_task());
//     study->result();
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "api/result.hpp"
#include "io/case/case_source.hpp"
#include "model/log.hpp"
#include "model/replan.hpp"
#include "model/study.hpp"

namespace sunflock::internal {
class Study;
}

namespace sunflock::internal::api {

extern const int kMostSampleDays;

class StudyResult : public Result {
 public:
  // A success if any of its plans is.
  Outcome outcome() const override;

  virtual std::vector<const PlanRecord*> plans() const = 0;
};

struct StudyRunOptions {
  // Checked first. It holds the journal until the result is written there.
  std::optional<std::filesystem::path> out;
  bool restart = false;  // Discards the journal of a study that was stopped.
  Log log;
  std::function<void()> on_progress_kept = [] {};  // When it is stopped with a journal.
  // From any thread. `tasks_name` says what is counted: "days".
  std::function<void(int done, int tasks, const std::string& tasks_name)> on_progress;
};

// What sets a stage's tasks apart from another stage's. With it, any copy of the study can run
// them.
using Stage = std::vector<double>;

class StudyJob {
 public:
  virtual ~StudyJob() = default;

  // Throws InputError if every plan had bad input. It obeys the caller's StopScope.
  virtual std::shared_ptr<StudyResult> run(const StudyRunOptions& options);

  // Reads every file, and throws InputError for input on which the study cannot run.
  void check() const;

  virtual Stage stage() const { return {}; }
  virtual int task_count() const = 0;  // Of this stage; 0 once the study is done.

  // From any thread. `check_stop` is called in each round, and may throw Interrupted.
  virtual std::string run_task(const Stage& stage, int task,
                               const std::function<void()>& check_stop) const;

  virtual void finish_stage(std::span<const std::string> results) = 0;
  virtual std::shared_ptr<StudyResult> result() const = 0;

 private:
  virtual const Study& study() const = 0;
  virtual std::string_view folder_kind() const = 0;
  virtual std::string tasks_name() const = 0;
};

std::unique_ptr<StudyJob> open_sweep(const CaseSource& source, std::vector<Axis> axes,
                                     std::optional<ReplanSource> earlier);
std::unique_ptr<StudyJob> open_backtest(const CaseSource& source, const BacktestSettings& settings);
std::unique_ptr<StudyJob> open_calibration(const CaseSource& source, CalibrationSettings settings);

// As they are typed: "market.risk_weight=0,0.5,2" and "0,0.1".
Axis axis_of(std::string_view text);
std::vector<double> radii_of(std::string_view text);

}  // namespace sunflock::internal::api
