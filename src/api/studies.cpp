#include "api/studies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/output/atomic_folder.hpp"
#include "io/report/study_report.hpp"
#include "io/study/study_files.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"
#include "model/stop.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/backtest.hpp"
#include "workflows/studies/calibration.hpp"
#include "workflows/studies/journal.hpp"
#include "workflows/studies/sweep.hpp"

namespace sunflock::internal::api {
namespace {

template <class Item>
std::vector<const PlanRecord*> plans_in(const std::vector<Item>& items, const auto& plan_of) {
  std::vector<const PlanRecord*> plans;
  plans.reserve(items.size());
  for (const Item& item : items) plans.push_back(&std::invoke(plan_of, item));
  return plans;
}

auto plans_of(const SweepResult& found) { return plans_in(found.points, &SweepPoint::plan); }
auto plans_of(const BacktestResult& found) { return plans_in(found.days, &BacktestDay::plan); }
auto plans_of(const CalibrationResult& found) {
  return plans_in(found.trials, &CalibrationTrial::plan);
}

// The case of a sweep may leave its horizon to the keys that vary.
Overrides first_settings(const auto& /*found*/) { return {}; }
Overrides first_settings(const SweepResult& found) {
  Overrides settings;
  for (const Axis& axis : found.axes) settings.push_back(axis.key + '=' + axis.values.front());
  return settings;
}

// For any findings that have plans_of(), study_text(), study_json() and study_tables(), and perhaps
// study_report().
template <class Found>
class ResultOf final : public StudyResult {
 public:
  ResultOf(Found found, std::string_view folder_kind, const Study& study)
      : found_(std::move(found)),
        folder_kind_(folder_kind),
        time_zone_(study.horizon(first_settings(found_)).time_zone) {}

  std::vector<const PlanRecord*> plans() const override { return plans_of(found_); }
  const std::vector<std::string>& warnings() const override { return found_.warnings; }
  std::string text() const override { return study_text(found_); }
  std::string json() const override { return study_json(found_); }
  std::string time_zone() const override { return time_zone_; }
  std::vector<ResultTable> tables() const override { return study_tables(found_); }
  bool has_report() const override { return kHasReport; }

 private:
  static constexpr bool kHasReport = requires(const Found& found) { study_report(found); };

  std::string_view folder_kind() const override { return folder_kind_; }
  std::string report_data() const override {
    if constexpr (kHasReport) return study_report(found_);
    return {};
  }

  Found found_;
  std::string_view folder_kind_;
  std::string time_zone_;
};

// For any Study whose assemble() takes the results of all its tasks.
template <class Kind>
class OneStageJob final : public StudyJob {
 public:
  template <class... Arguments>
  OneStageJob(std::string_view folder_kind, std::string_view tasks_name, Arguments&&... arguments)
      : study_(std::forward<Arguments>(arguments)...),
        folder_kind_(folder_kind),
        tasks_name_(tasks_name) {}

  int task_count() const override { return result_ ? 0 : count(study_.tasks()); }

  void finish_stage(std::span<const std::string> results) override {
    auto found = study_.assemble(results);
    result_ = std::make_shared<ResultOf<decltype(found)>>(std::move(found), folder_kind_, study_);
  }

  std::shared_ptr<StudyResult> result() const override { return result_; }

 private:
  const Study& study() const override { return study_; }
  std::string_view folder_kind() const override { return folder_kind_; }
  std::string tasks_name() const override { return std::string(tasks_name_); }

  Kind study_;
  std::string_view folder_kind_;
  std::string_view tasks_name_;
  std::shared_ptr<StudyResult> result_;
};

// A stage is the radii that it tries.
class CalibrationJob final : public StudyJob {
 public:
  CalibrationJob(const CaseSource& source, CalibrationSettings settings)
      : study_(source, std::move(settings)) {}

  Stage stage() const override { return study_.stage_radii(); }
  int task_count() const override { return count(study_.tasks()); }

  std::string run_task(const Stage& stage, int task, const StopCheck& check_stop) const override {
    return study_.run_at(stage, task, check_stop);
  }

  void finish_stage(std::span<const std::string> results) override { study_.advance(results); }

  std::shared_ptr<StudyResult> result() const override {
    return std::make_shared<ResultOf<CalibrationResult>>(study_.assemble(), folder_kind(), study_);
  }

 private:
  const Study& study() const override { return study_; }
  std::string_view folder_kind() const override { return "calibration"; }
  std::string tasks_name() const override {
    return fmt::format("runs at radius {}", fmt::join(study_.stage_radii(), ", "));
  }

  Calibration study_;
};

std::vector<std::string> run_stage(const Study& study, const std::string& tasks_name,
                                   Journal* journal, const StudyRunOptions& options) try {
  const DeferredStop deferred_stop;
  const auto show = [&](int done, int tasks) {
    if (options.on_progress) options.on_progress(done, tasks, tasks_name);
  };
  return run_study(study, {journal, show, throw_if_stopped});
} catch (const Interrupted&) {
  if (journal != nullptr) options.on_progress_kept();
  throw;
}

}  // namespace

const int kMostSampleDays = limits::kHistoryDays;

Outcome StudyResult::outcome() const {
  const std::vector<const PlanRecord*> all = plans();
  if (std::ranges::any_of(all, &PlanRecord::succeeded)) return Outcome::success;
  const auto has = [&](std::string_view status) {
    return std::ranges::count(all, status, &PlanRecord::status) > 0;
  };
  if (has("not_converged")) return Outcome::not_converged;
  return has("infeasible") ? Outcome::infeasible : Outcome::failure;
}

void StudyJob::check() const { study().check(); }

std::string StudyJob::run_task(const Stage& /*stage*/, int task,
                               const StopCheck& check_stop) const {
  return study().run_task(task, check_stop);
}

std::shared_ptr<StudyResult> StudyJob::run(const StudyRunOptions& options) {
  if (options.out) check_output_folder(*options.out, folder_kind());
  const Fingerprint fingerprint = study().check();
  std::optional<Journal> journal;
  if (options.out) {
    journal.emplace(*options.out, fingerprint, options.restart,
                    study().with_legacy_digests(fingerprint));
    if (const int done = journal->earlier_results(); done > 0) {
      options.log.note(
          fmt::format("Going on from where it stopped, with {} done.", counted(done, "task")));
    }
  }
  while (task_count() > 0) {
    finish_stage(run_stage(study(), tasks_name(), journal ? &*journal : nullptr, options));
  }

  std::shared_ptr<StudyResult> found = result();
  const std::vector<const PlanRecord*> plans = found->plans();
  const bool is_all_bad =
      std::ranges::count(plans, "bad_input", &PlanRecord::status) == count(plans);
  if (options.out && !is_all_bad) found->write(*options.out);
  if (journal) journal->discard();
  if (is_all_bad) throw InputError(plans.front()->cause);
  return found;
}

std::unique_ptr<StudyJob> open_sweep(const CaseSource& source, std::vector<Axis> axes,
                                     std::optional<ReplanSource> earlier) {
  return std::make_unique<OneStageJob<Sweep>>("sweep", "plans", source, std::move(axes),
                                              std::move(earlier));
}

std::unique_ptr<StudyJob> open_backtest(const CaseSource& source,
                                        const BacktestSettings& settings) {
  return std::make_unique<OneStageJob<Backtest>>("backtest", "days", source, settings);
}

std::unique_ptr<StudyJob> open_calibration(const CaseSource& source, CalibrationSettings settings) {
  return std::make_unique<CalibrationJob>(source, std::move(settings));
}

Axis axis_of(std::string_view text) { return parse_axis(text); }

std::vector<double> radii_of(std::string_view text) {
  std::vector<double> radii;
  for (const std::string& value : split_values(text)) {
    const std::optional<double> radius = parse_plain_number(value);
    if (!radius) throw InputError("--radii has " + in_quotes(value) + ": it must be a number");
    radii.push_back(*radius);
  }
  return radii;
}

}  // namespace sunflock::internal::api
