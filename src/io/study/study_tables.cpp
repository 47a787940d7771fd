#include "io/study/study_files.hpp"
#include "io/study/table_of.hpp"

namespace sunflock::internal {
namespace {

struct PointRow {
  const SweepPoint* point;
  int slot = 0;

  const PlanRecord& plan() const { return point->plan; }
};

struct DayRow {
  const BacktestDay* day;
  int strategy;
  int slot = 0;

  const SettledPlan& outcome() const { return day->outcomes[strategy]; }
  const PlanRecord& plan() const { return outcome().plan; }
};

struct TrialRow {
  const CalibrationTrial* trial;

  const PlanRecord& plan() const { return trial->plan; }
};

// A row for each slot of each row's bid.
template <class Row>
std::vector<Row> slot_rows(const std::vector<Row>& plans) {
  std::vector<Row> rows;
  for (Row row : plans) {
    for (; row.slot < count(row.plan().port_kw); ++row.slot) rows.push_back(row);
  }
  return rows;
}

TableOf<PointRow> table_of_points(const char* name, const SweepResult& sweep,
                                  std::vector<PointRow> rows) {
  TableOf<PointRow> table(name, std::move(rows));
  for (int axis = 0; axis < count(sweep.axes); ++axis) {
    table.label(sweep.axes[axis].key, [axis](PointRow row) { return row.point->values[axis]; });
  }
  return table;
}

TableOf<DayRow> table_of_days(const char* name, std::vector<DayRow> rows) {
  TableOf<DayRow> table(name, std::move(rows));
  table.label("day", [](DayRow row) { return row.day->day; }).label("strategy", [](DayRow row) {
    return kStrategyNames[row.strategy];
  });
  return table;
}

std::string sentences(const std::vector<std::string>& parts) {
  std::string text;
  for (const std::string& part : parts) text += (text.empty() ? "" : "; ") + part;
  return text;
}

ResultTable strategies_table(const BacktestResult& result) {
  using Row = const StrategyScore*;
  std::vector<Row> rows;
  rows.reserve(result.scores.size());
  for (const StrategyScore& score : result.scores) rows.push_back(&score);
  TableOf<Row> table("strategies", rows);
  table.label("strategy", [first = rows.front()](Row row) { return kStrategyNames[row - first]; })
      .label("worst_day", [](Row row) { return row->cost.worst_day; })
      .number("days", &StrategyScore::days);
  for (const auto& [name, part] : {std::pair{"cost", &StrategyScore::cost},
                                   std::pair{"market_cost", &StrategyScore::market}}) {
    for (const auto& [prefix, field] :
         {std::pair{"mean_", &CostStatistics::mean}, std::pair{"cvar_", &CostStatistics::cvar},
          std::pair{"worst_", &CostStatistics::worst}}) {
      table.number(std::string(prefix) + name, [part = part, field = field](Row row) {
        return cell_if(row->days > 0, row->*part.*field);
      });
    }
  }
  return table.number("extra_cost", [](Row row) { return cell_if(row->days > 0, row->extra_cost); })
      .number("extra_cost_error", &StrategyScore::extra_cost_error)
      .number("days_breaking_limits", &StrategyScore::days_breaking_limits)
      .take();
}

ResultTable solar_table(const BacktestResult& result) {
  using Row = const BacktestDay*;
  std::vector<Row> rows;
  for (const BacktestDay& day : result.days) {
    if (!day.failed()) rows.push_back(&day);
  }
  return TableOf<Row>("solar", rows)
      .label("day", &BacktestDay::day)
      .label("held_out", [](Row day) { return day->solar.held_out; })
      .number("margin", [](Row day) { return day->solar.margin; })
      .number("samples", [](Row day) { return day->solar.samples; })
      .number("shortfalls", [](Row day) { return day->solar.shortfalls; })
      .take();
}

}  // namespace

std::vector<ResultTable> study_tables(const SweepResult& result) {
  std::vector<PointRow> rows;
  rows.reserve(result.points.size());
  for (const SweepPoint& point : result.points) rows.push_back({&point});

  TableOf<PointRow> points = table_of_points("sweep", result, rows);
  points.plan_columns();
  const auto add = [&](const char* name, auto field) {
    points.figure(name, [&](PointRow row) { return row.point->*field; });
  };
  add("cvar_market_cost", &SweepPoint::cvar_market_cost);
  add("worst_market_cost", &SweepPoint::worst_market_cost);
  add("gain", &SweepPoint::gain);
  add("solar_margin", &SweepPoint::solar_margin);
  add("min_voltage_pu", &SweepPoint::min_voltage_pu);
  add("max_voltage_pu", &SweepPoint::max_voltage_pu);
  add("losses_kwh", &SweepPoint::losses_kwh);
  add("max_loading", &SweepPoint::max_loading);
  add("deviation_kwh", &SweepPoint::deviation_kwh);
  add("deviation_cost", &SweepPoint::deviation_cost);

  const auto price = [](PointRow row) { return row.point->mean_price_per_kwh[row.slot]; };
  TableOf<PointRow> bids = table_of_points("bids", result, slot_rows(rows));
  bids.label("time", [](PointRow row) { return row.point->times[row.slot]; })
      .number("port_kw", [](PointRow row) { return row.plan().port_kw[row.slot]; })
      .number("mean_price_per_kwh", price, kPriceDecimals);
  return {points.take(), bids.take()};
}

std::vector<ResultTable> study_tables(const BacktestResult& result) {
  std::vector<DayRow> rows;
  for (const BacktestDay& day : result.days) {
    const int strategies = day.failed() ? 1 : kStrategies;
    for (int strategy = 0; strategy < strategies; ++strategy) rows.push_back({&day, strategy});
  }

  TableOf<DayRow> days = table_of_days("days", rows);
  days.figure("cost", [](DayRow row) { return row.outcome().cost(); })
      .figure("real_market_cost", [](DayRow row) { return row.outcome().real_market_cost; })
      .plan_columns()
      .label("broken_limits", [](DayRow row) { return sentences(row.plan().broken_limits); });

  const auto price = [](DayRow row) { return row.day->real_price_per_kwh[row.slot]; };
  TableOf<DayRow> bids = table_of_days("bids", slot_rows(rows));
  bids.label("time", [](DayRow row) { return row.day->times[row.slot]; })
      .number("port_kw", [](DayRow row) { return row.plan().port_kw[row.slot]; })
      .number("real_price_per_kwh", price, kPriceDecimals);
  return {strategies_table(result), days.take(), bids.take(), solar_table(result)};
}

std::vector<ResultTable> study_tables(const CalibrationResult& result) {
  TableOf<RadiusScore> radii("radii", result.radii);
  radii.number("radius_per_kwh", &RadiusScore::radius_per_kwh, kAllDigits)
      .number("reliability", &RadiusScore::reliability)
      .number("failed_runs", &RadiusScore::failed_runs)
      .number("objective", &RadiusScore::objective)
      .number("held_out_objective", &RadiusScore::held_out_objective);

  std::vector<TrialRow> rows;
  rows.reserve(result.trials.size());
  for (const CalibrationTrial& trial : result.trials) rows.push_back({&trial});
  const auto held_out = [](TrialRow row) {
    return cell_if(row.plan().succeeded(), row.trial->held_out_market_cost);
  };
  TableOf<TrialRow> runs("runs", rows);
  runs.number(
          "radius_per_kwh", [](TrialRow row) { return row.trial->radius_per_kwh; }, kAllDigits)
      .number("run", [](TrialRow row) { return row.trial->run; })
      .number("holds", [](TrialRow row) { return row.trial->holds; })
      .number("held_out_market_cost", held_out)
      .plan_columns();
  return {radii.take(), runs.take()};
}

}  // namespace sunflock::internal
