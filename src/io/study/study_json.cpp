#include "io/study/study_files.hpp"
#include "io/study/summary_json.hpp"

namespace sunflock::internal {
namespace {

void add_statistics(Json& object, const std::string& name, const CostStatistics& statistics) {
  object["mean_" + name] = statistics.mean;
  object["cvar_" + name] = statistics.cvar;
  object["worst_" + name] = statistics.worst;
}

Json strategy_json(const StrategyScore& score) {
  Json object;
  object["days"] = score.days;
  if (score.days == 0) return object;
  add_statistics(object, "cost", score.cost);
  object["worst_day"] = score.cost.worst_day;
  add_statistics(object, "market_cost", score.market);
  object["extra_cost"] = score.extra_cost;
  object["extra_cost_error"] = or_null(score.extra_cost_error);
  object["days_breaking_limits"] = score.days_breaking_limits;
  Json& limits = object["broken_limits"] = Json::array();
  for (const RepeatedMessage& tally : score.broken_limits) {
    limits.push_back({{"days", tally.times}, {"first", tally.first}});
  }
  return object;
}

}  // namespace

std::string study_json(const SweepResult& result) {
  Json root = start_summary("sweep");
  for (const Axis& axis : result.axes) root["vary"][axis.key] = axis.values;
  int failed = 0;
  Json points = Json::array();
  for (const SweepPoint& point : result.points) {
    Json object;
    for (int axis = 0; axis < count(result.axes); ++axis) {
      object["set"][result.axes[axis].key] = point.values[axis];
    }
    object["status"] = point.plan.status;
    object["cause"] = point.plan.cause;
    object["objective"] = point.plan.has_plan ? Json(point.plan.objective) : Json();
    points.push_back(std::move(object));
    if (!point.plan.succeeded()) ++failed;
  }
  root["failed_points"] = failed;
  root["points"] = std::move(points);
  return finish_summary(root, result.warnings);
}

std::string study_json(const BacktestResult& result) {
  Json root = start_summary("backtest");
  root["from"] = result.days.front().day;
  root["to"] = result.days.back().day;
  root["bid_time"] = result.bid_time;
  root["seed"] = result.seed;
  root["days"] = result.days.size();
  root["failed_days"] = result.failed_days;
  root["risk_tail"] = result.risk_tail;
  for (int strategy = 0; strategy < kStrategies; ++strategy) {
    root["strategies"][std::string(kStrategyNames[strategy])] =
        strategy_json(result.scores[strategy]);
  }
  root["shortfall_risk"] = result.shortfall_risk;
  root["shortfall_rate"] = or_null(result.shortfall_rate);
  Json& failures = root["failures"] = Json::array();
  for (const BacktestDay& day : result.days) {
    if (!day.failed()) continue;
    const PlanRecord& plan = day.plan();
    failures.push_back({{"day", day.day}, {"status", plan.status}, {"cause", plan.cause}});
  }
  return finish_summary(root, result.warnings);
}

std::string study_json(const CalibrationResult& result) {
  Json root = start_summary("calibrate");
  root["wanted_reliability"] = result.wanted_reliability;
  root["radius_per_kwh"] = result.least ? Json(result.least->radius_per_kwh) : Json();
  root["reliability"] = result.least ? Json(result.least->reliability) : Json();
  root["runs"] = result.runs;
  root["sample_days"] = result.sample_days;
  root["history_days"] = result.history_days;
  root["seed"] = result.seed;
  Json& radii = root["radii"] = Json::array();
  for (const RadiusScore& score : result.radii) {
    radii.push_back({{"radius_per_kwh", score.radius_per_kwh},
                     {"reliability", score.reliability},
                     {"failed_runs", score.failed_runs}});
  }
  return finish_summary(root, result.warnings);
}

}  // namespace sunflock::internal
