#include <fmt/core.h>

#include "io/study/study_files.hpp"
#include "io/study/table_of.hpp"
#include "io/text/clock.hpp"

namespace sunflock::internal {
namespace {

// An item of one of a setting's lists, and perhaps a strategy and a part of that item.
struct SimulatedRow {
  const SimulatedSetting* setting;
  int item = 0;
  int strategy = kSunflock;
  int part = 0;

  const StrategyTotal& total() const { return setting->totals[strategy]; }
  const SimulatedPeriod& period() const { return setting->periods[item]; }
  const SimulatedHome& home() const { return setting->homes[item]; }
  const ForecastErrors& errors() const { return setting->forecasts[item]; }
  const SimulatedDay& day() const { return setting->days[item]; }
  const StrategyDay& outcome() const { return day().strategies[strategy]; }
  std::string_view strategy_name() const { return kComparedNames[strategy]; }
};

using SimulatedRows = std::vector<SimulatedRow>;

SimulatedRows rows_of_settings(const SimulationResult& result) {
  SimulatedRows rows;
  rows.reserve(result.settings.size());
  for (const SimulatedSetting& setting : result.settings) rows.push_back({&setting});
  return rows;
}

// Each row becomes size(row) rows, which count up in the given member.
SimulatedRows expanded(const SimulatedRows& rows, int SimulatedRow::*member, const auto& size) {
  SimulatedRows more;
  for (SimulatedRow row : rows) {
    for (const int end = size(row); row.*member < end; ++(row.*member)) more.push_back(row);
  }
  return more;
}

SimulatedRows rows_of_list(const SimulationResult& result, auto list) {
  return expanded(rows_of_settings(result), &SimulatedRow::item,
                  [&](SimulatedRow row) { return count(row.setting->*list); });
}

SimulatedRows for_each_strategy(const SimulatedRows& rows) {
  SimulatedRows more =
      expanded(rows, &SimulatedRow::strategy, [](SimulatedRow) { return kComparedStrategies; });
  for (SimulatedRow& row : more) row.strategy = kShownOrder[row.strategy];
  return more;
}

TableOf<SimulatedRow> table_of_settings(const char* name, const SimulationResult& result,
                                        SimulatedRows rows) {
  TableOf<SimulatedRow> table(name, std::move(rows));
  for (int axis = 0; axis < count(result.axes); ++axis) {
    table.label(result.axes[axis].key,
                [axis](SimulatedRow row) { return row.setting->values[axis]; });
  }
  return table;
}

ResultTable compared_strategies_table(const SimulationResult& result) {
  auto table = table_of_settings("strategies", result, for_each_strategy(rows_of_settings(result)));
  const auto add = [&](const char* name, auto field) {
    table.number(name, [&](SimulatedRow row) { return row.total().*field; });
  };
  table.label("strategy", &SimulatedRow::strategy_name);
  add("cost", &StrategyTotal::cost);
  add("capture", &StrategyTotal::capture);
  for (const auto& end : {std::pair{"capture_low", &ConfidenceInterval::low},
                          std::pair{"capture_high", &ConfidenceInterval::high}}) {
    table.number(end.first, [&](SimulatedRow row) {
      const std::optional<ConfidenceInterval>& interval = row.total().capture_interval;
      return interval ? *interval.*end.second : kMissing;
    });
  }
  add("gain", &StrategyTotal::gain);
  add("gain_per_home_year", &StrategyTotal::gain_per_home_year);
  add("median_day_gain", &StrategyTotal::median_day_gain);
  table.number("worst_day_gain", [](SimulatedRow row) {
    return row.setting->gain_on(row.total().worst_days.front(), row.strategy);
  });
  add("best_three_days_share", &StrategyTotal::best_days_share);
  add("cycles", &StrategyTotal::cycles);
  add("curtailed_kwh", &StrategyTotal::curtailed_kwh);
  add("days_breaking_limits", &StrategyTotal::days_breaking_limits);
  const auto trigger = [](SimulatedRow row) {
    return cell_if(row.strategy == kBestTrigger, row.setting->trigger_per_kwh);
  };
  return table.number("trigger_per_kwh", trigger, kPriceDecimals).take();
}

ResultTable periods_table(const SimulationResult& result) {
  return table_of_settings("periods", result,
                           for_each_strategy(rows_of_list(result, &SimulatedSetting::periods)))
      .label("first_day", [](SimulatedRow row) { return row.period().dates.from; })
      .label("strategy", &SimulatedRow::strategy_name)
      .number("days", [](SimulatedRow row) { return row.period().days; })
      .number("cost", [](SimulatedRow row) { return row.period().cost[row.strategy]; })
      .number("capture", [](SimulatedRow row) { return row.period().capture[row.strategy]; })
      .number("gain",
              [](SimulatedRow row) {
                return row.period().cost[kSelfConsumption] - row.period().cost[row.strategy];
              })
      .take();
}

TableOf<SimulatedRow> table_of_outcomes(const char* name, const SimulationResult& result,
                                        SimulatedRows rows) {
  auto table = table_of_settings(name, result, std::move(rows));
  table.label("day", [](SimulatedRow row) { return row.day().date; })
      .label("strategy", &SimulatedRow::strategy_name);
  return table;
}

ResultTable simulated_days_table(const SimulationResult& result, const SimulatedRows& outcomes) {
  const auto energy = [](double StrategyDay::*field) {
    return [field](SimulatedRow row) {
      return cell_if(row.strategy != kPerfectForesight, row.outcome().*field);
    };
  };
  return table_of_outcomes("days", result, outcomes)
      .number("cost", [](SimulatedRow row) { return row.outcome().cost; })
      .number("gain", [](SimulatedRow row) { return row.setting->gain_on(row.item, row.strategy); })
      .number("discharged_kwh", energy(&StrategyDay::discharged_kwh))
      .number("curtailed_kwh", energy(&StrategyDay::curtailed_kwh))
      .take();
}

ResultTable limits_table(const SimulationResult& result, const SimulatedRows& outcomes) {
  const auto kinds = [](SimulatedRow row) { return count(row.outcome().broken); };
  return table_of_outcomes("limits", result, expanded(outcomes, &SimulatedRow::part, kinds))
      .label("limit", [](SimulatedRow row) { return row.outcome().broken[row.part].limit; })
      .label("worst", [](SimulatedRow row) { return row.outcome().broken[row.part].worst; })
      .number("steps", [](SimulatedRow row) { return row.outcome().broken[row.part].steps; })
      .take();
}

ResultTable simulated_homes_table(const SimulationResult& result) {
  auto table = table_of_settings("homes", result, rows_of_list(result, &SimulatedSetting::homes));
  table.label("home", [](SimulatedRow row) { return row.home().id; })
      .number("battery_kwh", [](SimulatedRow row) { return row.home().battery_kwh; });
  for (const int strategy : kShownOrder) {
    table.number(fmt::format("{}_cost", kComparedNames[strategy]),
                 [&](SimulatedRow row) { return row.home().cost[strategy]; });
  }
  const auto per_year = [](int baseline) {
    return [baseline](SimulatedRow row) {
      return row.setting->per_year(row.home().cost[baseline] - row.home().cost[kSunflock]);
    };
  };
  return table.number("gain_per_year", per_year(kSelfConsumption))
      .number("gain_over_no_battery_per_year", per_year(kNoBattery))
      .take();
}

ResultTable forecast_errors_table(const SimulationResult& result) {
  const auto mean = [](double ForecastErrors::*sum) {
    return [sum](SimulatedRow row) {
      return row.errors().samples > 0 ? row.errors().*sum / row.errors().samples : kMissing;
    };
  };
  return table_of_settings("forecasts", result, rows_of_list(result, &SimulatedSetting::forecasts))
      .label("quantity", [](SimulatedRow row) { return row.errors().quantity; })
      .label("hours_ahead",
             [](SimulatedRow row) {
               return fmt::format("{:g}", row.setting->hours_ahead(row.errors()));
             })
      .number("error", mean(&ForecastErrors::error))
      .number("error_as_yesterday", mean(&ForecastErrors::error_as_yesterday))
      .number("samples", [](SimulatedRow row) { return row.errors().samples; })
      .take();
}

ResultTable fleet_table(const SimulationResult& result, const SimulatedRows& days) {
  const auto slots = [](SimulatedRow row) { return count(row.day().load_kw); };
  auto table = table_of_settings("fleet", result, expanded(days, &SimulatedRow::part, slots));
  std::vector<Zone> zones;
  zones.reserve(result.settings.size());
  for (const SimulatedSetting& setting : result.settings)
    zones.push_back(Zone::named(setting.time_zone));
  table.label("time", [zones, first = result.settings.data()](SimulatedRow row) {
    return zones[row.setting - first].format(row.day().start +
                                             60 * row.setting->slot_minutes * row.part);
  });
  const auto of = [](Series SimulatedDay::*series) {
    return [series](SimulatedRow row) { return (row.day().*series)[row.part]; };
  };
  table.number("price_per_kwh", of(&SimulatedDay::price_per_kwh), kPriceDecimals)
      .number("top_price_per_kwh", of(&SimulatedDay::top_price_per_kwh), kPriceDecimals)
      .number("load_kw", of(&SimulatedDay::load_kw))
      .number("sun_kw", of(&SimulatedDay::sun_kw));
  for (int drawn = 0; const std::string prefix : {"", "self_consumption_"}) {
    table.number(prefix + "grid_kw",
                 [&](SimulatedRow row) { return row.day().grid_kw[drawn][row.part]; });
    table.number(prefix + "stored_kwh",
                 [&](SimulatedRow row) { return row.day().stored_kwh[drawn][row.part]; });
    ++drawn;
  }
  return table.take();
}

}  // namespace

std::vector<ResultTable> study_tables(const SimulationResult& result) {
  const SimulatedRows days = rows_of_list(result, &SimulatedSetting::days);
  const SimulatedRows outcomes = for_each_strategy(days);
  std::vector<ResultTable> tables;
  tables.push_back(compared_strategies_table(result));
  if (result.settings.front().periods.size() > 1) tables.push_back(periods_table(result));
  tables.push_back(simulated_days_table(result, outcomes));
  tables.push_back(simulated_homes_table(result));
  tables.push_back(fleet_table(result, days));
  tables.push_back(forecast_errors_table(result));
  tables.push_back(limits_table(result, outcomes));
  return tables;
}

}  // namespace sunflock::internal
