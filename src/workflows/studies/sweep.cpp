#include "workflows/studies/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/market/market_cost.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/attempt.hpp"
#include "workflows/studies/tally.hpp"
#include "workflows/studies/task_text.hpp"

namespace sunflock::internal {
namespace {

double deviation_kwh(const Bid& bid, double slot_hours) {
  double kwh = 0;
  for (int slot = 0; slot < count(bid.made_kw); ++slot) {
    kwh += slot_hours * std::abs(bid.traded_kw()[slot] - bid.made_kw[slot]);
  }
  return kwh;
}

void add_plan_figures(const Case& problem, const Plan& plan, SweepPoint& point) {
  const std::vector<double> costs =
      daily_costs(problem.market, plan.bid.traded_kw(), problem.horizon.slot_hours());
  point.cvar_market_cost = conditional_value_at_risk(costs, problem.market.risk_tail);
  point.worst_market_cost = std::ranges::max(costs);
  point.gain = plan.settlement ? plan.settlement->gain : 0;
  point.solar_margin = plan.summary.solar_margin;
  point.min_voltage_pu = plan.summary.min_voltage_pu;
  point.max_voltage_pu = plan.summary.max_voltage_pu;
  point.losses_kwh = plan.summary.losses_kwh;
  if (plan.flow.loading.rows() > 0)
    point.max_loading = std::ranges::max(plan.flow.loading.values());
  if (!plan.bid.made_kw.empty()) {
    point.deviation_cost = plan.summary.deviation_cost;
    point.deviation_kwh = deviation_kwh(plan.bid, problem.horizon.slot_hours());
  }
  point.times = problem.horizon.stamps;
  point.mean_price_per_kwh = plan.bid.mean_price_per_kwh;
}

}  // namespace

Sweep::Sweep(const CaseSource& source, std::vector<Axis> axes, std::optional<ReplanSource> earlier)
    : Study(source), grid_(std::move(axes), kMostSweepPoints), earlier_(std::move(earlier)) {
  if (grid_.axes().empty()) throw InputError("a sweep needs a key to vary");
}

std::optional<Replan> Sweep::replan_of(const Case& problem) const {
  if (!earlier_) return std::nullopt;
  return read_replan(problem, *earlier_, files());
}

Fingerprint Sweep::check() const {
  std::vector<PlanRecord> faults(grid_.points());
  parallel_for(grid_.points(), [&](int point) {
    record_failure(faults[point], [&] {
      const Case problem = reader().read({grid_.overrides_at(point)});
      check_feeder(problem);
      replan_of(problem);
    });
  });
  for (int point = 0; point < grid_.points(); ++point) {
    if (faults[point].cause.empty()) continue;
    throw InputError(
        fmt::format("with {}: {}", fmt::join(grid_.overrides_at(point), " "), faults[point].cause));
  }

  Fingerprint options = grid_.fingerprint();
  options.insert("sweep");
  if (earlier_) options.insert("--at " + earlier_->time);
  return fingerprint(std::move(options));
}

std::vector<std::string> Sweep::tasks() const {
  std::vector<std::string> names(grid_.points());
  for (int point = 0; point < grid_.points(); ++point)
    names[point] = fmt::format("point {}", point + 1);
  return names;
}

std::string Sweep::run_task(int task, const StopCheck& check_stop) const {
  SweepPoint point{.values = grid_.values_at(task)};
  record_failure(point.plan, [&] {
    const Case problem = reader().read({grid_.overrides_at(task)});
    const std::optional<Replan> replan = replan_of(problem);
    Planner planner;
    const Attempt attempt = replan ? attempt_replan(problem, *replan, check_stop)
                                   : attempt_plan(planner, problem, true, check_stop);
    point.plan = attempt.record;
    point.warnings = attempt.plan.summary.warnings;
    if (point.plan.has_plan) add_plan_figures(problem, attempt.plan, point);
  });
  return encode_task(point);
}

SweepResult Sweep::assemble(std::span<const std::string> results) const {
  check_result_count(count(results), grid_.points());
  SweepResult sweep{.axes = grid_.axes()};
  Tallies warnings;
  std::vector<std::string> failures;
  for (int task = 0; task < grid_.points(); ++task) {
    const SweepPoint& point = sweep.points.emplace_back(decode_task<SweepPoint>(results[task]));
    warnings.add_task(point.warnings);
    if (point.plan.succeeded()) continue;
    failures.push_back(fmt::format("{} failed ({}): {}", fmt::join(grid_.overrides_at(task), " "),
                                   point.plan.status, point.plan.cause));
  }
  sweep.warnings = warnings.lines("point");
  add_first_failures(failures, "point", sweep.warnings);
  return sweep;
}

}  // namespace sunflock::internal
