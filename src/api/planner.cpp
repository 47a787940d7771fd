#include "api/planner.hpp"

#include "workflows/planning/planner.hpp"
#include "workflows/planning/rolling_case.hpp"

namespace sunflock::internal::api {

struct KeptPlanner::State {
  RollingCase inputs;
  Planner planner;
};

KeptPlanner::KeptPlanner(std::shared_ptr<const Case> problem)
    : state_(std::make_unique<State>(State{RollingCase(std::move(problem))})) {}

KeptPlanner::~KeptPlanner() = default;

const Horizon& KeptPlanner::horizon() const { return state_->inputs.current()->horizon; }

void KeptPlanner::move_to(UnixSeconds start) { state_->inputs.move_to(start); }

void KeptPlanner::move_to(std::string_view start) {
  move_to(parse_time(start, state_->inputs.zone(), "the new start"));
}

void KeptPlanner::set_home(std::string_view id, std::string_view name, double value) {
  state_->inputs.set_home(id, name, value);
}

void KeptPlanner::set_home_series(std::string_view id, std::string_view name,
                                  std::span<const double> values) {
  state_->inputs.set_home_series(id, name, values);
}

void KeptPlanner::set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                             std::span<const double> export_per_kwh) {
  state_->inputs.set_tariff(name, import_per_kwh, export_per_kwh);
}

void KeptPlanner::set_prices(std::span<const double> prices_per_kwh) {
  state_->inputs.set_prices(prices_per_kwh);
}

void KeptPlanner::set_port_limits(std::span<const double> import_kw,
                                  std::span<const double> export_kw) {
  state_->inputs.set_port_limits(import_kw, export_kw);
}

void KeptPlanner::all_or_none(const std::function<void()>& changes) {
  RollingCase before = state_->inputs;
  try {
    changes();
  } catch (...) {
    state_->inputs = std::move(before);
    throw;
  }
}

std::shared_ptr<PlanResult> KeptPlanner::solve(const RoundWatcher& on_round) {
  const std::shared_ptr<const Case> problem = state_->inputs.current();
  PlanOptions options;
  if (on_round) options.on_round = [&](const Round& round) { on_round(round, problem->solver); };
  Plan found = state_->planner.solve(*problem, options);
  state_->inputs.follow(found);
  if (std::string warning = state_->inputs.repetition_warning(); !warning.empty()) {
    found.summary.warnings.push_back(std::move(warning));
  }
  return std::make_shared<PlanResult>(problem, std::move(found));
}

}  // namespace sunflock::internal::api
