// A plan's tables, described once for the CSV files, the C++ library and Python. A table refers to
// the plan and the case that it came from, and copies no series.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "io/output/csv_rows.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

struct LabelColumn {
  std::string name;
  std::function<std::string(int item)> label;
};

struct NumberColumn {
  std::string name;
  std::variant<std::span<const double>, std::vector<double>> storage;
  int decimals = kPowerDecimals;

  // One for each row. NaN is a missing value, and an empty cell in the file.
  std::span<const double> values() const {
    return std::visit([](const auto& values) { return std::span<const double>(values); }, storage);
  }
};

// Columns stand in the order labels, time, numbers. With times, an item (a home, a bus) has a row
// for each of them; without, it has one row.
struct ResultTable {
  std::string name;  // Its file's, without .csv.
  int items = 1;
  std::vector<LabelColumn> labels;
  std::span<const std::string> times;
  std::vector<NumberColumn> numbers;

  int rows_per_item() const { return times.empty() ? 1 : count(times); }
  std::vector<std::string> column_names() const;
};

ResultTable bid_table(const Horizon& horizon, const Plan& plan);
ResultTable buses_table(const Grid& grid, const Horizon& horizon, const Plan& plan);
ResultTable branches_table(const Grid& grid, const Horizon& horizon, const Flow& flow);
ResultTable rounds_table(const std::vector<Round>& rounds);
ResultTable schedules_table(const Homes& homes, const Horizon& horizon, const Schedules& schedules);
ResultTable homes_table(const Homes& homes, const std::vector<Account>& accounts, bool settled);
ResultTable envelopes_table(const Homes& homes, const Horizon& horizon, const Envelopes& envelopes);

// Those of the above that the plan has.
std::vector<ResultTable> plan_tables(const Case& problem, const Plan& plan);

// Writes folder/NAME.csv.
void write_table(const std::filesystem::path& folder, const ResultTable& table);

}  // namespace sunflock::internal
