#include "io/plan/tables.hpp"

#include <optional>

#include "io/output/csv_writer.hpp"

namespace sunflock::internal {
namespace {

// One field of each record, as a column.
template <class Record, class Field>
std::vector<double> gather(const std::vector<Record>& records, Field Record::*field) {
  std::vector<double> values;
  values.reserve(records.size());
  for (const Record& record : records) {
    const std::optional<double> value = record.*field;
    values.push_back(value.value_or(kMissing));
  }
  return values;
}

ResultTable table_of_homes(std::string name, const Homes& homes) {
  return {.name = std::move(name),
          .items = count(homes.list),
          .labels = {{"home", [&homes](int home) { return homes.list[home].id; }}}};
}

void add_single_row(const ResultTable& table, int item, CsvRows& rows) {
  for (const LabelColumn& column : table.labels) rows.text(column.label(item));
  for (const NumberColumn& column : table.numbers) {
    rows.number(column.values()[item], column.decimals);
  }
  rows.end_row();
}

void add_row_for_each_time(const ResultTable& table, int item, CsvRows& rows) {
  std::string labels;
  for (const LabelColumn& column : table.labels) labels += csv_cell(column.label(item)) + ',';
  const std::size_t slots = table.times.size();
  std::vector<CsvSeries> series;
  series.reserve(table.numbers.size());
  for (const NumberColumn& column : table.numbers) {
    series.push_back({column.values().subspan(item * slots, slots), column.decimals});
  }
  rows.add_series(labels, table.times, series);
}

}  // namespace

ResultTable bid_table(const Horizon& horizon, const Plan& plan) {
  ResultTable table{.name = "bid", .times = horizon.stamps};
  table.numbers = {{"port_kw", plan.bid.port_kw},
                   {"mean_price_per_kwh", plan.bid.mean_price_per_kwh, kPriceDecimals},
                   {"worst_price_per_kwh", plan.bid.worst_price_per_kwh, kPriceDecimals}};
  if (!plan.bid.made_kw.empty()) table.numbers.push_back({"bid_made_kw", plan.bid.made_kw});
  if (plan.settlement && !plan.settlement->port_alone_kw.empty()) {
    table.numbers.push_back({"port_alone_kw", plan.settlement->port_alone_kw});
  }
  if (!plan.bid.position_kw.empty()) table.numbers.push_back({"position_kw", plan.bid.position_kw});
  if (plan.settlement && !plan.settlement->position_alone_kw.empty()) {
    table.numbers.push_back({"position_alone_kw", plan.settlement->position_alone_kw});
  }
  return table;
}

ResultTable buses_table(const Grid& grid, const Horizon& horizon, const Plan& plan) {
  const Flow& flow = plan.flow;
  ResultTable table{.name = "buses", .items = count(flow.terminals), .times = horizon.stamps};
  table.labels.push_back(
      {"bus", [&grid, &flow](int row) { return grid.feeder.buses[flow.terminals[row].bus].name; }});
  if (grid.phases == 3) {
    table.labels.push_back(
        {"phase", [&flow](int row) { return phase_letters(flow.terminals[row].phases); }});
  }
  table.numbers = {{"voltage_pu", flow.voltage_pu.values()},
                   {"price_per_kwh", plan.terminal_price_per_kwh.values()}};
  return table;
}

ResultTable branches_table(const Grid& grid, const Horizon& horizon, const Flow& flow) {
  const auto branch = [&grid, &flow](int row) -> const Branch& {
    return grid.feeder.branches[flow.rated_branches[row]];
  };
  const std::vector<Bus>& buses = grid.feeder.buses;
  return {.name = "branches",
          .items = count(flow.rated_branches),
          .labels = {{"branch", [branch](int row) { return branch(row).name; }},
                     {"from", [branch, &buses](int row) { return buses[branch(row).from].name; }},
                     {"to", [branch, &buses](int row) { return buses[branch(row).to].name; }}},
          .times = horizon.stamps,
          .numbers = {{"loading", flow.loading.values()}}};
}

ResultTable feeders_table(const Grid& grid, const Horizon& horizon, const Flow& flow) {
  return {.name = "feeders",
          .items = flow.head_kw.rows(),
          .labels = {{"feeder", [&grid](int row) { return grid.parts[row].name; }}},
          .times = horizon.stamps,
          .numbers = {{"head_kw", flow.head_kw.values()}}};
}

ResultTable controls_table(const Feeder& feeder, const Horizon& horizon, const Flow& flow) {
  std::vector<double> settings(flow.taps.values().begin(), flow.taps.values().end());
  std::ranges::copy(flow.capacitor_steps.values(), std::back_inserter(settings));
  const int regulators = flow.taps.rows();
  const auto name = [&feeder, regulators](int row) {
    return row < regulators ? feeder.regulators[row].name
                            : feeder.capacitors[row - regulators].name;
  };
  const auto kind = [regulators](int row) -> std::string {
    return row < regulators ? "regulator" : "capacitor";
  };
  return {.name = "feeder_controls",
          .items = regulators + flow.capacitor_steps.rows(),
          .labels = {{"control", name}, {"kind", kind}},
          .times = horizon.stamps,
          .numbers = {{"setting", std::move(settings)}}};
}

ResultTable rounds_table(const std::vector<Round>& rounds) {
  return {.name = "rounds",
          .items = count(rounds),
          .numbers = {{"round", gather(rounds, &Round::number)},
                      {"aop_pass", gather(rounds, &Round::aop_pass)},
                      {"primal_residual", gather(rounds, &Round::primal_residual), kAllDigits},
                      {"dual_residual", gather(rounds, &Round::dual_residual), kAllDigits},
                      {"penalty", gather(rounds, &Round::penalty), kAllDigits},
                      {"objective", gather(rounds, &Round::objective), kAllDigits},
                      {"violation", gather(rounds, &Round::violation), kAllDigits},
                      {"lower_bound", gather(rounds, &Round::lower_bound), kAllDigits},
                      {"bound_is_global", gather(rounds, &Round::bound_is_global)}}};
}

ResultTable schedules_table(const Homes& homes, const Horizon& horizon,
                            const Schedules& schedules) {
  ResultTable table = table_of_homes("schedules", homes);
  table.times = horizon.stamps;
  table.numbers = {{"grid_kw", schedules.grid_kw.values()},
                   {"pv_kw", schedules.pv_kw.values()},
                   {"charge_kw", schedules.charge_kw.values()},
                   {"discharge_kw", schedules.discharge_kw.values()},
                   {"stored_kwh", schedules.stored_kwh.values()}};
  return table;
}

ResultTable homes_table(const Homes& homes, const std::vector<Account>& accounts, bool settled) {
  ResultTable table = table_of_homes("homes", homes);
  const auto add = [&](const char* name, double Account::*field) {
    table.numbers.push_back({name, gather(accounts, field), kPriceDecimals});
  };
  add("bill", &Account::bill);
  if (settled) {
    add("bill_alone", &Account::bill_alone);
    add("payment", &Account::payment);
  }
  add("wear", &Account::wear);
  if (settled) add("wear_alone", &Account::wear_alone);
  return table;
}

ResultTable envelopes_table(const Homes& homes, const Horizon& horizon,
                            const Envelopes& envelopes) {
  ResultTable table = table_of_homes("envelopes", homes);
  table.times = horizon.stamps;
  table.numbers = {{"min_grid_kw", envelopes.min_grid_kw.values()},
                   {"max_grid_kw", envelopes.max_grid_kw.values()}};
  return table;
}

std::vector<ResultTable> plan_tables(const Case& problem, const Plan& plan) {
  const Horizon& horizon = problem.horizon;
  std::vector<ResultTable> tables;
  if (plan.summary.has_plan) {
    tables.push_back(bid_table(horizon, plan));
    tables.push_back(buses_table(problem.grid, horizon, plan));
  }
  if (!plan.flow.rated_branches.empty()) {
    tables.push_back(branches_table(problem.grid, horizon, plan.flow));
  }
  if (!plan.flow.head_kw.empty()) tables.push_back(feeders_table(problem.grid, horizon, plan.flow));
  if (!plan.flow.taps.empty() || !plan.flow.capacitor_steps.empty()) {
    tables.push_back(controls_table(problem.grid.feeder, horizon, plan.flow));
  }
  if (!plan.schedules.grid_kw.empty()) {
    tables.push_back(schedules_table(problem.homes, horizon, plan.schedules));
  }
  if (!plan.accounts.empty()) {
    tables.push_back(homes_table(problem.homes, plan.accounts, plan.settlement.has_value()));
  }
  if (plan.envelopes) tables.push_back(envelopes_table(problem.homes, horizon, *plan.envelopes));
  tables.push_back(rounds_table(plan.rounds));
  return tables;
}

void write_table(const std::filesystem::path& folder, const ResultTable& table) {
  CsvWriter file(folder / (table.name + ".csv"), table.column_names());
  const auto add_item = table.times.empty() ? add_single_row : add_row_for_each_time;
  file.add_in_parallel(table.items, table.rows_per_item(),
                       [&](int item, CsvRows& rows) { add_item(table, item, rows); });
  file.close();
}

}  // namespace sunflock::internal
