// A plan's tables. Each refers to the plan and the case that it came from, and copies no series.
#pragma once

#include <filesystem>
#include <vector>

#include "io/output/csv_rows.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

ResultTable bid_table(const Horizon& horizon, const Plan& plan);
ResultTable buses_table(const Grid& grid, const Horizon& horizon, const Plan& plan);
ResultTable branches_table(const Grid& grid, const Horizon& horizon, const Flow& flow);
ResultTable feeders_table(const Grid& grid, const Horizon& horizon, const Flow& flow);
ResultTable controls_table(const Feeder& feeder, const Horizon& horizon, const Flow& flow);
ResultTable rounds_table(const std::vector<Round>& rounds);
ResultTable schedules_table(const Homes& homes, const Horizon& horizon, const Schedules& schedules);
ResultTable homes_table(const Homes& homes, const std::vector<Account>& accounts, bool settled);
ResultTable envelopes_table(const Homes& homes, const Horizon& horizon, const Envelopes& envelopes);

// Those of the above that the plan has.
std::vector<ResultTable> plan_tables(const Case& problem, const Plan& plan);

// Writes folder/NAME.csv.
void write_table(const std::filesystem::path& folder, const ResultTable& table);

}  // namespace sunflock::internal
