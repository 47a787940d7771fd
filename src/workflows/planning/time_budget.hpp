// Shares solver.time_limit_s out among the search, the envelopes, and what must follow them.
#pragma once

#include <chrono>

#include "workflows/planning/planner.hpp"

namespace sunflock::internal {

class TimeBudget {
 public:
  // To be made once the case is read and the fleet set up.
  TimeBudget(const Case& problem, const PlanOptions& options)
      : options_(options), limit_s_(problem.solver.time_limit_s) {
    const double opening_s = options.seconds();
    closing_s_ = kClosingOverOpening * opening_s;
    const double left_s = limit_s_ - opening_s - closing_s_;
    if (problem.output.envelopes && left_s > 0 && left_s < kNoLimit) envelopes_s_ = left_s / 2;
  }

  // Their clock is ahead by the time that the search must leave.
  PlanOptions for_search() const {
    PlanOptions options = options_;
    options.started -= std::chrono::duration_cast<std::chrono::steady_clock::duration>(
        std::chrono::duration<double>(closing_s_ + envelopes_s_));
    return options;
  }

  bool must_close() const { return options_.seconds() + closing_s_ >= limit_s_; }

 private:
  // Replaying, settling and writing grow with the homes, buses and slots, as reading does.
  static constexpr double kClosingOverOpening = 2;

  const PlanOptions& options_;
  double limit_s_;
  double closing_s_ = 0;
  double envelopes_s_ = 0;
};

}  // namespace sunflock::internal
