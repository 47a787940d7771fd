#include "cli/study_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "cli/progress_bar.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/summary_text.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

std::vector<Option> study_options(std::vector<Option> own, bool needs_out) {
  own.push_back({.name = "--out",
                 .value = "DIR",
                 .help = "The folder for the results. A study that was stopped there goes on",
                 .required = needs_out});
  own.push_back({"--restart", "", "Discard the progress of a study that was stopped"});
  return case_options(own);
}

Option seed_option() { return {"--seed", "N", "The seed of the random draws (default: 1)"}; }

std::optional<int> given_seed(const Arguments& arguments) {
  return arguments.integer("--seed", 0, std::numeric_limits<int>::max());
}

CaseSource case_source(const Arguments& arguments) {
  return {arguments.text("CASE"), arguments.list("--set")};
}

StudyRun::StudyRun(const Arguments& arguments, const Study& study, std::string_view folder_kind)
    : study_(study), folder_(arguments.text("--out")), quiet_(arguments.has("--quiet")) {
  if (arguments.has("--out")) check_output_folder(folder_, folder_kind);
  const Fingerprint fingerprint = study.check();
  if (!arguments.has("--out")) return;
  const int done = journal_
                       .emplace(folder_, fingerprint, arguments.has("--restart"),
                                study.with_legacy_digests(fingerprint))
                       .earlier_results();
  if (done > 0 && !quiet_) {
    print_note(fmt::format("Going on from where it stopped, with {} done.", counted(done, "task")));
  }
}

std::vector<std::string> StudyRun::run_tasks(std::string_view tasks_name) try {
  const DeferredStop deferred_stop;
  ProgressBar bar(quiet_);
  const auto show = [&](int done, int tasks) {
    bar.update(static_cast<double>(done) / tasks,
               fmt::format("{} of {} {}", done, tasks, tasks_name));
  };
  return run_study(study_, {journal_ ? &*journal_ : nullptr, show, throw_if_stopped});
} catch (const Interrupted&) {
  if (journal_) print_note("The progress is kept: run the same command to go on.");
  throw;
}

void StudyRun::refuse_bad_input(const std::vector<const PlanRecord*>& plans) {
  const auto is_bad = [](const PlanRecord* plan) { return plan->status == "bad_input"; };
  if (!std::ranges::all_of(plans, is_bad)) return;
  if (journal_) journal_->discard();
  throw InputError(plans.front()->cause);
}

Exit StudyRun::finish(const std::string& text, const std::vector<const PlanRecord*>& plans) {
  if (journal_) journal_->discard();
  if (!quiet_) print_result(text + (journal_ ? summary_line("Written to", folder_) : ""));
  if (std::ranges::any_of(plans, &PlanRecord::succeeded)) return Exit::success;

  print_error("no plan of the study meets the limits");
  const auto has = [&](std::string_view status) {
    return std::ranges::count(plans, status, &PlanRecord::status) > 0;
  };
  if (has("not_converged")) return Exit::not_converged;
  return has("infeasible") ? Exit::infeasible : Exit::failure;
}

}  // namespace sunflock::internal
