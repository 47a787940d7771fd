#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "io/plan/read_replan.hpp"
#include "model/study.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

inline constexpr int kMostSweepPoints = 100'000;

// At each comma that is not inside quotes or brackets.
std::vector<std::string> split_values(std::string_view text);

// "market.risk_weight=0,0.5,2"
Axis parse_axis(std::string_view text);

// A task is one point of the grid, planned or re-planned just as `plan` would with those keys set.
class Sweep final : public Study {
 public:
  Sweep(const CaseSource& source, std::vector<Axis> axes, std::optional<ReplanSource> earlier = {});

  Fingerprint check() const override;
  std::vector<std::string> tasks() const override;
  std::string run_task(int task, const StopCheck& check_stop = {}) const override;
  SweepResult assemble(std::span<const std::string> results) const;

 private:
  std::vector<std::string> values_at(int point) const;
  Overrides overrides_at(int point) const;
  std::optional<Replan> replan_of(const Case& problem) const;

  std::vector<Axis> axes_;
  std::optional<ReplanSource> earlier_;
  int points_ = 1;
};

}  // namespace sunflock::internal
