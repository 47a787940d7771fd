#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_calibrate(const Arguments& arguments) {
  CalibrationSettings settings;
  settings.reliability = arguments.number("--reliability").value_or(settings.reliability);
  settings.runs = arguments.integer("--runs", 1, kMostRuns).value_or(settings.runs);
  settings.sample_days = arguments.integer("--sample-days", 1, api::kMostSampleDays);
  settings.seed = given_seed(arguments).value_or(settings.seed);
  if (arguments.has("--radii")) settings.radii_per_kwh = api::radii_of(arguments.text("--radii"));
  return run_study_job(arguments, *api::open_calibration(case_source(arguments), settings));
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
