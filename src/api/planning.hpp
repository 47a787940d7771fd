// Planning one horizon, planning it again, and checking a written plan.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "api/result.hpp"
#include "io/case/case_source.hpp"
#include "model/case.hpp"
#include "model/dispatch.hpp"
#include "model/replan.hpp"

namespace sunflock::internal::api {

inline constexpr std::string_view kPlanFolder = "plan";

class PlanResult : public Result {
 public:
  PlanResult(std::shared_ptr<const Case> problem, Plan&& plan)
      : problem_(std::move(problem)), plan_(std::move(plan)) {}

  void add_controls(Dispatch dispatch);

  const Case& problem() const { return *problem_; }
  const Plan& plan() const { return plan_; }

  Outcome outcome() const override { return outcome_of(plan_.summary.status); }
  const std::vector<std::string>& warnings() const override { return plan_.summary.warnings; }
  std::string text() const override;
  std::string json() const override;
  std::string time_zone() const override { return problem_->horizon.time_zone; }
  std::vector<ResultTable> tables() const override;
  void write(const std::filesystem::path& folder) const override;  // Throws Error without a plan.

 private:
  std::string_view folder_kind() const override { return kPlanFolder; }
  std::string report_data() const override;

  std::shared_ptr<const Case> problem_;
  Plan plan_;
  std::optional<Dispatch> controls_;
};

// Called after each round, with the settings that say when the rounds end. It may throw
// Interrupted.
using RoundWatcher = std::function<void(const Round&, const SolverSettings&)>;

struct PlanRequest {
  CaseSource source;
  std::optional<ReplanSource> earlier;
  std::optional<std::filesystem::path> out;  // Checked first, and written if there is a plan.
  RoundWatcher on_round;
};

// solver.time_limit_s counts the reading too.
std::shared_ptr<PlanResult> plan(const PlanRequest& request);

std::shared_ptr<PlanResult> plan(std::shared_ptr<const Case> problem, const RoundWatcher& on_round);

struct Verification {
  std::optional<double> objective;  // Of the replay; nothing if the feeder cannot carry the plan.
  std::vector<std::string> faults;
};

// Throws InputError if the folder does not fit the case.
Verification verify(const Case& problem, const std::filesystem::path& folder);

}  // namespace sunflock::internal::api
