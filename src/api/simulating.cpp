#include "api/simulating.hpp"

#include <fmt/core.h>

#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "io/report/simulation_report.hpp"
#include "io/study/study_files.hpp"
#include "io/text/words.hpp"
#include "model/stop.hpp"
#include "sunflock/errors.hpp"
#include "workflows/simulate/study/checkpoints.hpp"

namespace sunflock::internal::api {
namespace {

constexpr std::string_view kSimulationFolder = "simulation";

using StepsWriter = std::function<void(const std::filesystem::path&)>;

class SimulatedResult final : public StudyResult {
 public:
  // With the steps in the files of a run, or in memory. Either may be empty.
  SimulatedResult(SimulationResult found, StepsWriter write_steps)
      : found_(std::move(found)), write_steps_(std::move(write_steps)) {}
  SimulatedResult(SimulationResult found, std::string steps)
      : found_(std::move(found)), steps_(std::move(steps)) {
    if (steps_.empty()) return;
    write_steps_ = [this](const std::filesystem::path& path) { write_file(path, steps_); };
  }

  // A broken limit is a finding, not a failure.
  Outcome outcome() const override { return Outcome::success; }
  std::vector<const PlanRecord*> plans() const override { return {}; }
  const std::vector<std::string>& warnings() const override { return found_.warnings; }
  std::string text() const override { return study_text(found_); }
  std::string json() const override { return study_json(found_); }
  std::string time_zone() const override { return found_.settings.front().time_zone; }
  std::vector<ResultTable> tables() const override { return study_tables(found_); }

  std::string_view steps() const { return steps_; }
  void forget_steps() { write_steps_ = {}; }

 private:
  std::string_view folder_kind() const override { return kSimulationFolder; }
  std::string report_data() const override { return simulation_report(found_); }

  std::vector<std::string> other_files() const override {
    return write_steps_ ? std::vector<std::string>{"steps.csv"} : std::vector<std::string>();
  }
  void write_other_file(const std::filesystem::path& path) const override { write_steps_(path); }

  SimulationResult found_;
  std::string steps_;
  StepsWriter write_steps_;
};

class SimulationJob final : public StudyJob {
 public:
  SimulationJob(const CaseSource& source, const SimulationSettings& settings,
                CallerForecasts forecasts)
      : study_(source, settings, std::move(forecasts)) {}

  std::shared_ptr<StudyResult> run(const StudyRunOptions& options) override;

  int task_count() const override { return result_ ? 0 : count(study_.tasks()); }

  void finish_stage(std::span<const std::string> results) override {
    std::string steps;
    SimulationResult found = study_.assemble(results, steps);
    result_ = std::make_shared<SimulatedResult>(std::move(found), std::move(steps));
  }

  std::shared_ptr<StudyResult> result() const override { return result_; }

 private:
  const Study& study() const override { return study_; }
  std::string_view folder_kind() const override { return kSimulationFolder; }
  std::string tasks_name() const override { return "days"; }

  SimulationStudy study_;
  std::shared_ptr<StudyResult> result_;
};

// A task may take hours, so it has checkpoints in place of a line in the journal.
std::shared_ptr<StudyResult> SimulationJob::run(const StudyRunOptions& options) {
  const std::filesystem::path out = options.out.value_or("");
  check_output_folder(out, folder_kind());
  CheckpointedRun run(study_, out, options.restart);
  if (run.earlier_days() > 0) {
    options.log.note(fmt::format("Going on from where it stopped, with {} done.",
                                 counted(run.earlier_days(), "day")));
  }
  const auto show_progress = [&] {
    if (options.on_progress)
      options.on_progress(run.earlier_days() + study_.days_run_here(), study_.days(), tasks_name());
  };

  try {
    const DeferredStop deferred_stop;
    StepsWriter write_steps;
    if (study_.wants_steps()) write_steps = std::bind_front(&CheckpointedRun::write_steps, &run);
    auto result =
        std::make_shared<SimulatedResult>(study_.assemble(run.finish(show_progress)), write_steps);
    result->write(out);
    result->forget_steps();
    run.discard();
    return result;
  } catch (const Interrupted&) {
    run.has_progress() ? options.on_progress_kept() : run.discard();
    throw;
  } catch (const Error&) {
    if (!run.has_progress()) run.discard();
    throw;
  }
}

}  // namespace

std::unique_ptr<StudyJob> open_simulation(const CaseSource& source,
                                          const SimulationSettings& settings,
                                          CallerForecasts forecasts) {
  return std::make_unique<SimulationJob>(source, settings, std::move(forecasts));
}

std::string_view steps_text(const Result& result) {
  const auto* simulated = dynamic_cast<const SimulatedResult*>(&result);
  return simulated != nullptr ? simulated->steps() : std::string_view();
}

}  // namespace sunflock::internal::api
