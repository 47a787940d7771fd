#include <chrono>

#include "cli/commands.hpp"
#include "cli/nats_options.hpp"
#include "cli/plan_outcome.hpp"
#include "cli/replan_options.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/read_plan.hpp"
#include "io/plan/write_plan.hpp"
#include "workflows/distributed/cases/coordinator_case.hpp"
#include "workflows/distributed/coordinator/coordinate.hpp"
#include "workflows/distributed/transport/open_channel.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

// The time in microseconds, which orders the runs without any record of the last.
std::uint64_t new_run_number() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

ResultTable hosts_table(const std::vector<HostOutcome>& hosts) {
  std::vector<double> homes;
  homes.reserve(hosts.size());
  for (const HostOutcome& host : hosts) homes.push_back(host.homes);
  return {.name = "hosts",
          .items = count(hosts),
          .labels = {{"host", [&hosts](int row) { return hosts[row].name; }},
                     {"state", [&hosts](int row) { return hosts[row].state; }},
                     {"cause", [&hosts](int row) { return hosts[row].absence; }}},
          .numbers = {{"homes", std::move(homes)}}};
}

Plan coordinate_with_progress(const Arguments& arguments, const CoordinatorCase& whole,
                              CoordinateOptions& options) {
  const std::unique_ptr<Channel> channel = open_channel(
      make_endpoint(arguments.text("--server"), whole.nats), wire::subject_from(wire::kEveryHost));
  ProgressBar bar(arguments.has("--quiet"));
  options.planning.on_round = show_rounds(bar, whole.problem.solver);
  options.save = [&](const CoordinatedPlan& result) {
    write_plan(arguments.text("--out"), whole.problem, result.plan, {hosts_table(result.hosts)},
               options.run);
  };
  return coordinate(whole.problem, whole.roster, *channel, options).plan;
}

void read_earlier(const ReplanSource& earlier, const Case& problem, CoordinateOptions& options) {
  const std::string folder = earlier.folder.string();
  options.earlier_run = read_run_record(folder).run;
  if (options.earlier_run == 0 || !FileSystem().exists(folder + "/hosts.csv")) {
    throw InputError(folder + " is not a folder that `coordinate` wrote");
  }
  options.replan = replan_at(problem.horizon, read_plan(folder, problem), earlier.time);
}

Exit run_coordinate(const Arguments& arguments) {
  CoordinateOptions options{.run = new_run_number(), .log = console_log(arguments)};
  const std::optional<ReplanSource> earlier = given_replan(arguments);
  check_output_folder(arguments.text("--out"), kPlanFolder);
  CoordinatorCase whole = read_coordinator_case(arguments.text("CASE"), arguments.list("--set"));
  whole.roster.deadline_s = seconds_option(arguments, "--deadline", whole.roster.deadline_s);
  if (earlier) read_earlier(*earlier, whole.problem, options);
  return announce_plan(arguments, whole.problem,
                       coordinate_with_progress(arguments, whole, options));
}

}  // namespace

Command coordinate_command() {
  return {
      "coordinate", "Plan the bid with homes that are on other machines, over NATS",
      case_options(replan_options(
          {server_option(),
           {.name = "--out", .value = "DIR", .help = "The folder for the bid", .required = true},
           {"--deadline", "SECONDS", "The longest wait for a host (default: hosts.deadline_s)"}})),
      run_coordinate};
}

}  // namespace sunflock::internal
