#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "model/result_table.hpp"
#include "model/study.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

inline double cell_if(bool is_known, double value) { return is_known ? value : kMissing; }

// Makes a table with a row for each of `rows`. A column is a member of Row or a function of one.
template <class Row>
class TableOf {
 public:
  TableOf(const char* name, std::vector<Row> rows)
      : rows_(std::make_shared<const std::vector<Row>>(std::move(rows))),
        table_{.name = name, .items = count(*rows_)} {}

  TableOf& label(std::string name, const auto& column) {
    const auto text = [rows = rows_, column](int row) {
      return std::string(std::invoke(column, (*rows)[row]));
    };
    table_.labels.push_back({std::move(name), text});
    return *this;
  }

  TableOf& number(std::string name, auto column, int decimals = kPowerDecimals) {
    std::vector<double> values;
    values.reserve(rows_->size());
    for (const Row& row : *rows_) {
      values.push_back(std::optional<double>(std::invoke(column, row)).value_or(kMissing));
    }
    table_.numbers.push_back({std::move(name), std::move(values), decimals});
    return *this;
  }

  // A figure of row.plan(), left empty where there is none.
  TableOf& figure(std::string name, auto column, int decimals = kPowerDecimals) {
    const auto value = [&](const Row& row) {
      return row.plan().has_plan ? std::optional<double>(column(row)) : std::nullopt;
    };
    return number(std::move(name), value, decimals);
  }

  // What every table of plans has.
  TableOf& plan_columns() {
    label("status", [](const Row& row) { return row.plan().status; });
    label("cause", [](const Row& row) { return row.plan().cause; });
    const auto add = [&](const char* name, auto field, int decimals = kPowerDecimals) {
      figure(
          name, [&](const Row& row) { return row.plan().*field; }, decimals);
    };
    add("objective", &PlanRecord::objective);
    add("bills", &PlanRecord::bills);
    add("wear_cost", &PlanRecord::wear_cost);
    add("market_cost", &PlanRecord::market_cost);
    add("expected_market_cost", &PlanRecord::expected_market_cost);
    add("gap", &PlanRecord::gap, kPriceDecimals);
    add("bound_is_global", &PlanRecord::bound_is_global);
    add("rounds", &PlanRecord::rounds);
    add("mean_envelope_kw", &PlanRecord::mean_envelope_kw);
    add("narrowest_envelope_kw", &PlanRecord::narrowest_envelope_kw);
    return *this;
  }

  ResultTable take() { return std::move(table_); }

 private:
  std::shared_ptr<const std::vector<Row>> rows_;
  ResultTable table_;
};

}  // namespace sunflock::internal
