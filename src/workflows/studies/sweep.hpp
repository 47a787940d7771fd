#pragma once

#include <optional>
#include <span>

#include "io/plan/read_replan.hpp"
#include "model/study.hpp"
#include "workflows/studies/settings_grid.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

inline constexpr int kMostSweepPoints = 100'000;

// A task is one point of the grid, planned or re-planned just as `plan` would with those keys set.
class Sweep final : public Study {
 public:
  Sweep(const CaseSource& source, std::vector<Axis> axes, std::optional<ReplanSource> earlier = {});

  Fingerprint check() const override;
  std::vector<std::string> tasks() const override;
  std::string run_task(int task, const StopCheck& check_stop = {}) const override;
  SweepResult assemble(std::span<const std::string> results) const;

 private:
  std::optional<Replan> replan_of(const Case& problem) const;

  SettingsGrid grid_;
  std::optional<ReplanSource> earlier_;
};

}  // namespace sunflock::internal
