#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>

#include "model/case.hpp"
#include "model/fleet.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Where an earlier search over the same sites stopped. The prices may be empty.
struct Resume {
  std::vector<Round> rounds;
  Matrix price_per_kwh;
};

struct PlanOptions {
  std::function<void(const Round&)> on_round;  // May throw Interrupted.
  const Plan* start = nullptr;  // A plan for the same homes, feeder and slots, as a warm start.
  bool settle = true;           // Whether to plan alone as well, and share the gain.
  // Summary::seconds and solver.time_limit_s count from here.
  std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();

  // For a re-plan, whose case covers the open slots alone, but for its market's history.
  Series past_port_kw;
  Series bid_kw;  // The bid already made, over the open slots.
  PastCost past;
  std::optional<double> standing_objective;  // The earlier plan's, if nothing has changed since.

  const Resume* resume = nullptr;  // Its prices come before those of `start`.

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  }
};

// Plans one case after another, with the homes in this process. Each solve starts from the last
// one's schedules and prices, moved to the new horizon, and keeps the feeder's trees. Anything in
// the case may change in between: other homes, or a last plan outside the limits, only mean a cold
// start. Planners share nothing, and one thread at a time may use each.
class Planner {
 public:
  Planner();
  Planner(Planner&&) noexcept;
  Planner& operator=(Planner&&) noexcept;
  ~Planner();

  // options.start, if it is set, takes the place of the last solve.
  Plan solve(const Case& problem, const PlanOptions& options = {}) &;
  Plan solve(const Case& problem, const PlanOptions& options = {}) &&;  // Keeps nothing.

 private:
  class State;
  std::unique_ptr<State> state_;
};

inline Plan plan_case(const Case& problem, const PlanOptions& options = {}) {
  return Planner().solve(problem, options);
}

// The aggregator's part, for homes anywhere: problem.homes and problem.solar are not read. The
// result has no schedules, accounts or settlement: the fleet holds the kept schedules, and
// settlement.hpp shares the gain.
Plan plan_fleet(const Case& problem, Fleet& fleet, const PlanOptions& options = {});

}  // namespace sunflock::internal
