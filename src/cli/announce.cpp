#include "cli/announce.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/console.hpp"
#include "cli/progress_bar.hpp"
#include "model/status.hpp"
#include "model/stop.hpp"

namespace sunflock::internal {
namespace {

std::shared_ptr<api::PlanResult> plan_under_bar(bool quiet, const MakePlan& make_plan) {
  ProgressBar bar(quiet);
  double gap = 1;
  return make_plan([&](const Round& round, const SolverSettings& solver) {
    throw_if_stopped();
    if (round.objective && round.lower_bound && *round.objective != 0) {
      gap = std::min(gap, std::abs(1 - *round.lower_bound / *round.objective));
    }
    // The gap shrinks by about the same factor each round, so its logarithm moves evenly.
    const double of_gap = std::log(gap) / std::log(solver.gap);
    const double of_rounds = static_cast<double>(round.number) / solver.max_rounds;
    bar.update(std::max(of_rounds, of_gap),
               gap < 1 ? fmt::format("round {}, gap {:.2g}%", round.number, 100 * gap)
                       : fmt::format("round {}", round.number));
  });
}

std::shared_ptr<api::StudyResult> study_under_bar(const Arguments& arguments,
                                                  api::StudyJob& study) {
  std::optional<ProgressBar> bar(std::in_place, arguments.has("--quiet"));
  api::StudyRunOptions options{.out = arguments.given("--out"),
                               .restart = arguments.has("--restart"),
                               .log = console_log(arguments)};
  options.on_progress_kept = [&] {
    bar.reset();
    print_note("The progress is kept: run the same command to go on.");
  };
  options.on_progress = [&](int done, int tasks, const std::string& tasks_name) {
    bar.value().update(static_cast<double>(done) / tasks,
                       fmt::format("{} of {} {}", done, tasks, tasks_name));
  };
  return study.run(options);
}

}  // namespace

Log console_log(const Arguments& arguments) {
  Log log{.warning = [](const std::string& line) { print_warnings({line}); }};
  if (!arguments.has("--quiet")) log.note = print_note;
  return log;
}

void announce(const Arguments& arguments, const api::Result& result) {
  print_warnings(result.warnings());
  if (arguments.has("--quiet")) return;
  print_result(result.text() +
               (arguments.has("--out") ? "Written to  " + arguments.text("--out") + '\n' : ""));
}

Exit run_planning(const Arguments& arguments, const MakePlan& make_plan) {
  const auto result = plan_under_bar(arguments.has("--quiet"), make_plan);
  const Summary& summary = result->plan().summary;
  if (summary.has_plan) {
    announce(arguments, *result);
  } else {
    print_warnings(summary.warnings);
  }
  if (result->outcome() == Exit::success) return Exit::success;

  print_error(fmt::format("{}: {}", status_name(summary.status), summary.cause));
  const std::string written = summary.stop_reason == kHostsLost
                                  ? "The bid, and each host's state, are in "
                                  : "The plan that breaks the limits least is in ";
  print_note(summary.has_plan ? written + arguments.text("--out") + "."
                              : "There is no plan, so nothing was written.");
  return result->outcome();
}

Exit run_study_job(const Arguments& arguments, api::StudyJob& study) {
  const auto result = study_under_bar(arguments, study);
  announce(arguments, *result);
  if (result->outcome() != Exit::success) print_error("no plan of the study meets the limits");
  return result->outcome();
}

}  // namespace sunflock::internal
