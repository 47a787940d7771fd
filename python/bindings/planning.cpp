#include "api/planning.hpp"

#include <chrono>

#include "api/cases.hpp"
#include "bindings.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

ResultHandle plan_source(const CaseSource& source, const std::optional<ReplanParts>& earlier,
                         int threads, nb::handle progress) {
  const ThreadLimit limit(threads);
  return {api::plan(
      {.source = source, .earlier = from_parts(earlier), .on_round = watch_rounds(progress)})};
}

std::vector<std::string> verify_source(const CaseSource& source,
                                       const std::filesystem::path& folder) {
  return api::verify(*api::read(source), folder).faults;
}

}  // namespace

api::RoundWatcher watch_rounds(nb::handle progress) {
  using Clock = std::chrono::steady_clock;
  return [progress, due = Clock::time_point()](const Round& round,
                                               const SolverSettings& /*settings*/) mutable {
    if (progress.is_none() && Clock::now() < due) return;
    const nb::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!progress.is_none()) {
      progress(round.number, round.primal_residual, round.dual_residual, round.objective,
               round.lower_bound);
    }
    due = Clock::now() + std::chrono::milliseconds(50);
  };
}

void bind_planning(nb::module_& module) {
  module.def("plan", plan_source, nb::arg(), nb::arg().none(), nb::arg(), nb::arg().none(),
             Unlocked());
  module.def("verify", verify_source, Unlocked());
}

}  // namespace sunflock::internal
