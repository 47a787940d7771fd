#include "api/simulating.hpp"

#include <fmt/core.h>

#include "io/output/atomic_folder.hpp"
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
  SimulatedResult(SimulationResult found, StepsWriter write_steps)
      : found_(std::move(found)), write_steps_(std::move(write_steps)) {}

  // A broken limit is a finding, not a failure.
  Outcome outcome() const override { return Outcome::success; }
  std::vector<const PlanRecord*> plans() const override { return {}; }
  const std::vector<std::string>& warnings() const override { return found_.warnings; }
  std::string text() const override { return study_text(found_); }
  std::string json() const override { return study_json(found_); }
  std::string time_zone() const override { return found_.settings.front().time_zone; }
  std::vector<ResultTable> tables() const override { return study_tables(found_); }
  bool has_report() const override { return false; }

  void forget_steps() { write_steps_ = {}; }

 private:
  std::string_view folder_kind() const override { return kSimulationFolder; }
  std::string report_data() const override { return {}; }

  std::vector<std::string> other_files() const override {
    return write_steps_ ? std::vector<std::string>{"steps.csv"} : std::vector<std::string>();
  }
  void write_other_file(const std::filesystem::path& path) const override { write_steps_(path); }

  SimulationResult found_;
  StepsWriter write_steps_;
};

}  // namespace

std::shared_ptr<StudyResult> simulate(const CaseSource& source, const SimulationSettings& settings,
                                      const StudyRunOptions& options) {
  const std::filesystem::path out = options.out.value_or("");
  check_output_folder(out, kSimulationFolder);
  const SimulationStudy study(source, settings);
  CheckpointedRun run(study, out, options.restart);
  if (run.earlier_days() > 0) {
    options.log.note(fmt::format("Going on from where it stopped, with {} done.",
                                 counted(run.earlier_days(), "day")));
  }
  const auto show_progress = [&] {
    if (options.on_progress)
      options.on_progress(run.earlier_days() + study.days_run_here(), study.days(), "days");
  };

  try {
    const DeferredStop deferred_stop;
    StepsWriter write_steps;
    if (settings.steps) write_steps = std::bind_front(&CheckpointedRun::write_steps, &run);
    auto result =
        std::make_shared<SimulatedResult>(study.assemble(run.finish(show_progress)), write_steps);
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

}  // namespace sunflock::internal::api
