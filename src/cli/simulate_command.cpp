#include <limits>

#include "api/simulating.hpp"
#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

std::vector<Period> given_periods(const Arguments& arguments) {
  const std::vector<std::string> firsts = arguments.list("--from");
  const std::vector<std::string> lasts = arguments.list("--to");
  if (firsts.size() != lasts.size()) throw InputError("each --from needs one --to");
  std::vector<Period> periods(firsts.size());
  for (int index = 0; index < count(periods); ++index)
    periods[index] = {firsts[index], lasts[index]};
  return periods;
}

Exit run_simulate(const Arguments& arguments) {
  SimulationSettings settings{
      .periods = given_periods(arguments),
      .period_days = arguments.integer("--period-days", 1, std::numeric_limits<int>::max()),
      .steps = arguments.has("--steps")};
  for (const std::string& text : arguments.list("--vary"))
    settings.axes.push_back(api::axis_of(text));
  settings.seed = given_seed(arguments).value_or(settings.seed);
  return run_study_job(arguments, *api::open_simulation(case_source(arguments), settings));
}

}  // namespace

Command simulate_command() {
  const std::vector<Option> options{
      {.name = "--from",
       .value = "DAY",
       .help = "The first day, as 2024-01-01; repeat it with --to for several periods",
       .required = true,
       .repeats = true},
      {.name = "--to", .value = "DAY", .help = "The last day", .required = true, .repeats = true},
      {"--steps", "", "Also write what every home did in every step"},
      {"--period-days", "N", "Cut the days into periods of this length, which run side by side"},
      {.name = "--vary",
       .value = "SECTION.KEY=V1,V2",
       .help = "Simulate once for each value of a key; several make a grid",
       .repeats = true},
      seed_option()};
  return {"simulate", "Run the fleet on past prices, load and sun, and show what it would earn",
          study_options(options), run_simulate};
}

}  // namespace sunflock::internal
