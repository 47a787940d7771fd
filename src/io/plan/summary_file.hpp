// summary.json
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "model/case.hpp"
#include "model/plan.hpp"
#include "model/status.hpp"

namespace sunflock::internal {

// Raised only for a change that an earlier reader would misread. Keys and columns may be added.
inline constexpr int kPlanFormat = 1;

// The plan's summary, settlement and tightest limits. `run` is that of a coordinator.
std::string summary_json(const Case& problem, const Plan& plan, std::uint64_t run = 0);

// Sets the plan's summary and settlement. `file` is for messages.
void parse_summary_json(std::string_view text, const std::string& file, Plan& plan);

// Which run over NATS made a plan. A key that the summary lacks is 0, or empty.
struct RunRecord {
  std::uint64_t run = 0;
  std::uint64_t earlier_run = 0;  // Of a host's re-plan: the run that it went on from.
  int past_slots = 0;
  std::string case_digest;
};

RunRecord parse_run_record(std::string_view text, const std::string& file);

}  // namespace sunflock::internal
