// The options that several commands share, and how each is read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "api/feeders.hpp"
#include "cli/command.hpp"
#include "model/replan.hpp"

namespace sunflock::internal {

// CASE, then these options, then --set, --threads and --quiet. main() applies --threads.
std::vector<Option> case_options(const std::vector<Option>& own = {});
CaseSource case_source(const Arguments& arguments);

// These options, then --from and --at.
std::vector<Option> replan_options(std::vector<Option> own);
Option stored_option();
std::optional<ReplanSource> given_replan(const Arguments& arguments);

// The case's options, with these, --out and --restart.
std::vector<Option> study_options(std::vector<Option> own, bool needs_out = true);
Option seed_option();
std::optional<int> given_seed(const Arguments& arguments);

// These options, then --base-kv, --source-bus and --source-pu.
std::vector<Option> with_feeder_options(std::vector<Option> own);
api::FeederSource feeder_source(const Arguments& arguments, const std::string& path_option);

Option server_option();
std::optional<double> given_seconds(const Arguments& arguments,
                                    const std::string& name);  // Above 0.

}  // namespace sunflock::internal
