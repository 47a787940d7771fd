#include "workflows/studies/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/market/market_cost.hpp"
#include "io/text/words.hpp"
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
    kwh += slot_hours * std::abs(bid.port_kw[slot] - bid.made_kw[slot]);
  }
  return kwh;
}

void add_plan_figures(const Case& problem, const Plan& plan, SweepPoint& point) {
  const std::vector<double> costs =
      daily_costs(problem.market, plan.bid.port_kw, problem.horizon.slot_hours());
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

std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  char quote = 0;
  int depth = 0;
  for (const char letter : text) {
    const bool is_in_word = depth == 0 && !trimmed(values.back()).empty();  // As in o'brien.csv
    if (quote != 0) {
      if (letter == quote) quote = 0;
    } else if ((letter == '"' || letter == '\'') && !is_in_word) {
      quote = letter;
    } else if (letter == '[' || letter == '{') {
      ++depth;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if (letter == ',' && depth == 0) {
      values.emplace_back();
      continue;
    }
    values.back() += letter;
  }
  for (std::string& value : values) value = std::string(trimmed(value));
  return values;
}

Axis parse_axis(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw InputError(
        fmt::format("--vary is {}: it must be like market.risk_weight=0,0.5,2", in_quotes(text)));
  }
  return {std::string(trimmed(text.substr(0, equals))), split_values(text.substr(equals + 1))};
}

Sweep::Sweep(const CaseSource& source, std::vector<Axis> axes, std::optional<ReplanSource> earlier)
    : Study(source), axes_(std::move(axes)), earlier_(std::move(earlier)) {
  if (axes_.empty()) throw InputError("a sweep needs a key to vary");
  for (const Axis& axis : axes_) {
    if (axis.values.empty() || std::ranges::count(axis.values, "") > 0) {
      throw InputError(fmt::format("--vary {}: a value is empty", axis.key));
    }
    if (std::ranges::count(axes_, axis.key, &Axis::key) > 1) {
      throw InputError(fmt::format("--vary {} is given twice: list its values once", axis.key));
    }
    if (count(axis.values) > kMostSweepPoints / points_) {
      throw InputError(fmt::format("--vary {}: the grid has more than the limit of {} points",
                                   axis.key, kMostSweepPoints));
    }
    points_ *= count(axis.values);
  }
}

std::vector<std::string> Sweep::values_at(int point) const {
  std::vector<std::string> values(axes_.size());
  for (int axis = count(axes_) - 1; axis >= 0; --axis) {
    values[axis] = axes_[axis].values[point % count(axes_[axis].values)];
    point /= count(axes_[axis].values);
  }
  return values;
}

Overrides Sweep::overrides_at(int point) const {
  Overrides overrides = values_at(point);
  for (int axis = 0; axis < count(axes_); ++axis) overrides[axis].insert(0, axes_[axis].key + '=');
  return overrides;
}

std::optional<Replan> Sweep::replan_of(const Case& problem) const {
  if (!earlier_) return std::nullopt;
  return read_replan(problem, *earlier_, files());
}

Fingerprint Sweep::check() const {
  std::vector<PlanRecord> faults(points_);
  parallel_for(points_, [&](int point) {
    record_failure(faults[point], [&] {
      const Case problem = reader().read({overrides_at(point)});
      check_feeder(problem);
      replan_of(problem);
    });
  });
  for (int point = 0; point < points_; ++point) {
    if (faults[point].cause.empty()) continue;
    throw InputError(
        fmt::format("with {}: {}", fmt::join(overrides_at(point), " "), faults[point].cause));
  }

  Fingerprint options{"sweep"};
  if (earlier_) options.insert("--at " + earlier_->time);
  for (int axis = 0; axis < count(axes_); ++axis) {
    options.insert(fmt::format("--vary {}={} (number {})", axes_[axis].key,
                               fmt::join(axes_[axis].values, ","), axis + 1));
  }
  return fingerprint(std::move(options));
}

std::vector<std::string> Sweep::tasks() const {
  std::vector<std::string> names(points_);
  for (int point = 0; point < points_; ++point) names[point] = fmt::format("point {}", point + 1);
  return names;
}

std::string Sweep::run_task(int task, const StopCheck& check_stop) const {
  SweepPoint point{.values = values_at(task)};
  record_failure(point.plan, [&] {
    const Case problem = reader().read({overrides_at(task)});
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
  check_result_count(count(results), points_);
  SweepResult sweep{.axes = axes_};
  Tallies warnings;
  std::vector<std::string> failures;
  for (int task = 0; task < points_; ++task) {
    const SweepPoint& point = sweep.points.emplace_back(decode_task<SweepPoint>(results[task]));
    warnings.add_task(point.warnings);
    if (point.plan.succeeded()) continue;
    failures.push_back(fmt::format("{} failed ({}): {}", fmt::join(overrides_at(task), " "),
                                   point.plan.status, point.plan.cause));
  }
  sweep.warnings = warnings.lines("point");
  add_first_failures(failures, "point", sweep.warnings);
  return sweep;
}

}  // namespace sunflock::internal
