#include <fmt/core.h>

#include <utility>

#include "cli/commands.hpp"
#include "cli/nats_options.hpp"
#include "cli/plan_outcome.hpp"
#include "io/output/atomic_folder.hpp"
#include "model/status.hpp"
#include "model/stop.hpp"
#include "workflows/distributed/agent/agent.hpp"
#include "workflows/distributed/agent/host_files.hpp"
#include "workflows/distributed/cases/agent_case.hpp"
#include "workflows/distributed/transport/open_channel.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLastReplyS = 5;

// The case that was read at the start serves a run that follows at once. Any other reads it again,
// for the files may have changed.
class HostCases {
 public:
  HostCases(const Arguments& arguments, HostCase first)
      : arguments_(arguments), first_(std::move(first)) {
    if (arguments.has("--stay")) first_.reset();
  }

  HostCase operator()(const wire::Open& terms) {
    HostCase host = read(terms);
    if (terms.earlier_run == 0) return host;
    std::vector<std::filesystem::path> folders{arguments_.text("--out")};
    if (arguments_.has("--from")) folders.emplace(folders.begin(), arguments_.text("--from"));
    host.replan = read_host_replan(folders, arguments_.text("--stored"), host, terms);
    print_warnings(host.replan->warnings);
    return host;
  }

 private:
  HostCase read(const wire::Open& terms) {
    std::optional<HostCase> first = std::exchange(first_, std::nullopt);
    if (first && first->horizon.start == terms.start && first->horizon.slots == terms.slots &&
        first->horizon.slot_minutes == terms.slot_minutes) {
      return std::move(*first);
    }
    AgentCase again = read_agent_case(arguments_.text("CASE"), arguments_.list("--set"), terms);
    print_warnings(again.warnings);
    return std::move(again.host);
  }

  const Arguments& arguments_;
  std::optional<HostCase> first_;
};

Exit announce_ending(const Arguments& arguments, const Ending& ending) {
  using Kind = Ending::Kind;
  const Exit verdict = exit_of(ending.status);
  if (ending.kind == Kind::saved) {
    const std::string line = fmt::format("the plan is {}, and the schedules are in {}",
                                         status_name(ending.status), arguments.text("--out"));
    if (verdict != Exit::success) {
      print_error(line);
    } else if (!arguments.has("--quiet")) {
      print_result("Done: " + line + '\n');
    }
    return verdict;
  }
  print_error((ending.kind == Kind::impossible ? "infeasible: " : "") + ending.cause);
  if (ending.kind == Kind::impossible) return Exit::infeasible;
  if (ending.kind == Kind::bad_input) return Exit::bad_input;
  return ending.kind == Kind::left_out && verdict != Exit::success ? verdict : Exit::failure;
}

Exit run_agent(const Arguments& arguments) {
  const bool stays = arguments.has("--stay");
  const double wait_s = seconds_option(arguments, "--wait", kNoLimit);
  if (stays && arguments.has("--wait")) throw InputError("give either --stay or --wait");
  check_output_folder(arguments.text("--out"), kHostFolder);
  AgentCase own = read_agent_case(arguments.text("CASE"), arguments.list("--set"));
  print_warnings(own.warnings);

  const std::unique_ptr<Channel> channel =
      open_channel(make_endpoint(arguments.text("--server"), own.nats), wire::subject_to(own.name));
  const auto save = [&](const HostCase& host, const HostPlan& plan) {
    write_host_plan(arguments.text("--out"), own.name, host, plan);
  };
  Agent agent(*channel,
              {own.name, HostCases(arguments, std::move(own.host)), save, console_log(arguments)});
  while (true) {
    const Exit exit = announce_ending(arguments, agent.serve(wait_s));
    channel->flush(seconds_after(channel->now(), kLastReplyS));
    throw_if_stopped();  // A signal that came while the schedules were written.
    if (!stays) return exit;
  }
}

}  // namespace

Command agent_command() {
  return {"agent", "Plan one host's homes with a coordinator, over NATS",
          case_options(
              {server_option(),
               {.name = "--out",
                .value = "DIR",
                .help = "The folder for the homes' schedules",
                .required = true},
               {"--stay", "", "Serve one run after another, in place of ending after the first"},
               {"--wait", "SECONDS", "Give up if the coordinator is silent for this long"},
               {"--from", "DIR", "Where to look for the earlier plan of a re-plan, before --out"},
               {"--stored", "FILE", "A table of home and stored_kwh, read at each re-plan"}}),
          run_agent};
}

}  // namespace sunflock::internal
