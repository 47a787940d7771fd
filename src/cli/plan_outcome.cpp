#include "cli/plan_outcome.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/console.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/summary_text.hpp"
#include "io/plan/write_plan.hpp"
#include "model/stop.hpp"

namespace sunflock::internal {

std::function<void(const Round&)> show_rounds(ProgressBar& bar, const SolverSettings& solver) {
  // The gap shrinks by about the same factor each round, so its logarithm moves evenly.
  return [&bar, solver, gap = 1.0](const Round& round) mutable {
    throw_if_stopped();
    if (round.objective && round.lower_bound && *round.objective != 0) {
      gap = std::min(gap, std::abs(1 - *round.lower_bound / *round.objective));
    }
    const double of_gap = std::log(gap) / std::log(solver.gap);
    const double of_rounds = static_cast<double>(round.number) / solver.max_rounds;
    bar.update(std::max(of_rounds, of_gap),
               gap < 1 ? fmt::format("round {}, gap {:.2g}%", round.number, 100 * gap)
                       : fmt::format("round {}", round.number));
  };
}

Exit deliver_plan(const Arguments& arguments, const Case& problem, const Plan& plan) {
  if (plan.summary.has_plan) write_plan(arguments.text("--out"), problem, plan);
  return announce_plan(arguments, problem, plan);
}

Exit announce_plan(const Arguments& arguments, const Case& problem, const Plan& plan) {
  const Summary& summary = plan.summary;
  const std::string folder = arguments.text("--out");
  print_warnings(summary.warnings);
  if (summary.has_plan && !arguments.has("--quiet")) {
    print_result(summary_text(problem, plan) + summary_line("Written to", folder));
  }
  if (exit_of(summary.status) == Exit::success) return Exit::success;

  print_error(fmt::format("{}: {}", status_name(summary.status), summary.cause));
  print_note(summary.has_plan ? "The plan that breaks the limits least is in " + folder + "."
                              : "There is no plan, so nothing was written.");
  return exit_of(summary.status);
}

Exit exit_of(Status status) {
  if (status == Status::infeasible) return Exit::infeasible;
  return status == Status::not_converged ? Exit::not_converged : Exit::success;
}

}  // namespace sunflock::internal
