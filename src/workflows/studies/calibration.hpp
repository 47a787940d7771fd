// The least radius at which a plan's market cost can be trusted, by the bootstrap. A run draws days
// of history with replacement and plans on them. It holds if the plan's mean + risk_weight * CVaR
// on the days that were not drawn is at most its market cost. Reliability is the share that hold.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "model/study.hpp"
#include "workflows/studies/study.hpp"
#include "workflows/studies/tally.hpp"

namespace sunflock::internal {

// The search's next radius after the rising ones scored so far; nothing once it is over. It tries
// 0, then 1, 2, 5, 10 and so on times a power of ten from `first` to at most `last`, and then
// bisects the step that reached `wanted`.
std::optional<double> next_radius(std::span<const RadiusScore> scores, double wanted, double first,
                                  double last);

// Each stage's radii depend on the stages before. A task is one run at the stage's radii, and a run
// draws the same days in every stage.
//
//     while (!calibration.tasks().empty()) calibration.advance(run_study(calibration));
class Calibration final : public Study {
 public:
  Calibration(const CaseSource& source, CalibrationSettings settings);  // Reads the whole case.

  Fingerprint check() const override;
  std::vector<std::string> tasks() const override;
  std::string run_task(int task, const StopCheck& check_stop = {}) const override;

  // The task of the stage with these radii, whichever stage this copy has reached.
  std::string run_at(std::span<const double> radii, int task, const StopCheck& check_stop) const;

  const std::vector<double>& stage_radii() const { return stage_radii_; }

  // Takes the stage's results, and moves to the next. No other call may run meanwhile.
  void advance(std::span<const std::string> results);

  CalibrationResult assemble() const;

 private:
  std::vector<RadiusScore> scores() const;

  CalibrationSettings settings_;
  Case problem_;
  int sample_days_;
  std::vector<double> stage_radii_;
  std::vector<CalibrationTrial> trials_;  // By radius, then by run.
  Tallies warnings_;
};

}  // namespace sunflock::internal
