#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/study_run.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/calibration.hpp"
#include "workflows/studies/sweep.hpp"

namespace sunflock::internal {
namespace {

std::vector<double> given_radii(const Arguments& arguments) {
  std::vector<double> radii;
  if (!arguments.has("--radii")) return radii;
  for (const std::string& text : split_values(arguments.text("--radii"))) {
    const std::optional<double> radius = parse_plain_number(text);
    if (!radius) throw InputError("--radii has " + in_quotes(text) + ": it must be a number");
    radii.push_back(*radius);
  }
  return radii;
}

Exit run_calibrate(const Arguments& arguments) {
  CalibrationSettings settings;
  settings.reliability = arguments.number("--reliability").value_or(settings.reliability);
  settings.runs = arguments.integer("--runs", 1, kMostRuns).value_or(settings.runs);
  settings.sample_days = arguments.integer("--sample-days", 1, limits::kHistoryDays);
  settings.seed = given_seed(arguments).value_or(settings.seed);
  settings.radii_per_kwh = given_radii(arguments);

  Calibration calibration(case_source(arguments), settings);
  StudyRun run(arguments, calibration, kCalibrationFolder);
  while (!calibration.tasks().empty()) {
    calibration.advance(run.run_tasks(
        fmt::format("runs at radius {}", fmt::join(calibration.stage_radii(), ", "))));
  }
  const CalibrationResult result = calibration.assemble();
  return run.deliver(result, plans_of(result.trials, &CalibrationTrial::plan));
}

}  // namespace

Command calibrate_command() {
  const std::vector<Option> options{
      {"--reliability", "SHARE", "The share of runs in which the cost must hold (default: 0.9)"},
      {"--runs", "N", "How many times to resample the history (default: 100)"},
      {"--sample-days", "N", "The days drawn in each run (default: as many as the history has)"},
      {"--radii", "R1,R2", "Try just these radii, in place of a search"},
      seed_option()};
  return {"calibrate", "Find the least radius whose market cost holds on held-out days",
          study_options(options, false), run_calibrate};
}

}  // namespace sunflock::internal
