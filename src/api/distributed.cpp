#include "api/distributed.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "io/dispatch/host_tables.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/plan/read_plan.hpp"
#include "io/plan/read_replan.hpp"
#include "io/text/words.hpp"
#include "model/status.hpp"
#include "model/stop.hpp"
#include "workflows/distributed/agent/agent.hpp"
#include "workflows/distributed/agent/host_files.hpp"
#include "workflows/distributed/cases/agent_case.hpp"
#include "workflows/distributed/cases/coordinator_case.hpp"
#include "workflows/distributed/coordinator/coordinate.hpp"
#include "workflows/distributed/coordinator/remote_dispatch.hpp"
#include "workflows/distributed/split/split.hpp"
#include "workflows/distributed/transport/open_channel.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal::api {
namespace {

constexpr double kLastReplyS = 5;

// The time in microseconds, which orders the runs without any record of the last.
std::uint64_t new_run_number() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

// A plan with its run's number and a table of the hosts.
class CoordinatedResult final : public PlanResult {
 public:
  CoordinatedResult(std::shared_ptr<const Case> problem, CoordinatedPlan found, std::uint64_t run)
      : PlanResult(std::move(problem), std::move(found.plan)),
        hosts_(std::move(found.hosts)),
        run_(run) {}

  std::string json() const override { return summary_json(problem(), plan(), run_); }

  std::vector<ResultTable> tables() const override {
    std::vector<double> homes;
    homes.reserve(hosts_.size());
    for (const HostOutcome& host : hosts_) homes.push_back(host.homes);
    std::vector<ResultTable> all = PlanResult::tables();
    all.push_back({.name = "hosts",
                   .items = count(hosts_),
                   .labels = {{"host", [this](int row) { return hosts_[row].name; }},
                              {"state", [this](int row) { return hosts_[row].state; }},
                              {"cause", [this](int row) { return hosts_[row].absence; }}},
                   .numbers = {{"homes", std::move(homes)}}});
    return all;
  }

 private:
  std::vector<HostOutcome> hosts_;
  std::uint64_t run_;
};

void read_earlier(const ReplanSource& earlier, const Case& problem, CoordinateOptions& options) {
  const std::string folder = earlier.folder.string();
  options.earlier_run = read_run_record(folder).run;
  if (options.earlier_run == 0 || !FileSystem().exists(folder + "/hosts.csv")) {
    throw InputError(folder + " is not a folder that `coordinate` wrote");
  }
  options.replan = replan_at(problem.horizon, read_plan(folder, problem), earlier.time);
}

void warn_of_each(const Log& log, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) log.warning(warning);
}

// The case that was read at the start serves a run that follows at once. Any other reads it again,
// for the files may have changed.
class HostCases {
 public:
  HostCases(const AgentRequest& request, std::optional<HostCase> first)
      : request_(request), first_(std::move(first)) {
    if (request.stays) first_.reset();
  }

  HostCase operator()(const wire::Open& terms) {
    HostCase host = read(terms);
    if (terms.earlier_run == 0) return host;
    std::vector<std::filesystem::path> folders{request_.out};
    if (request_.earlier) folders.insert(folders.begin(), *request_.earlier);
    host.replan = read_host_replan(folders, request_.stored_file, host, terms);
    warn_of_each(request_.log, host.replan->warnings);
    return host;
  }

 private:
  HostCase read(const wire::Open& terms) {
    std::optional<HostCase> first = std::exchange(first_, std::nullopt);
    if (first && first->horizon.start == terms.start && first->horizon.slots == terms.slots &&
        first->horizon.slot_minutes == terms.slot_minutes) {
      return std::move(*first);
    }
    AgentCase again = read_agent_case(request_.source.path, request_.source.overrides, terms);
    warn_of_each(request_.log, again.warnings);
    return std::move(again.host);
  }

  const AgentRequest& request_;
  std::optional<HostCase> first_;
};

LiveHost read_live_host(const AgentRequest& request, const wire::OpenDispatch& terms) {
  LiveHost host{read_live_agent_case(request.source.path, request.source.overrides, terms).live};
  try {
    host.state = state_at(host.live, terms.now, FileSystem(), request.state_file);
  } catch (const InputError& error) {  // Its homes still get the feeder's present limits.
    for (const Home& home : host.live.problem.homes.list)
      host.state.stored_kwh.push_back(home.battery.capacity_kwh > 0 ? kMissing : 0);
    host.state.warnings = {fmt::format("{}; every home self-consumes", error.what())};
  }
  return host;
}

DispatchFiles dispatch_files(const AgentRequest& request) {
  const auto save = [&request](Dispatch made) {
    try {
      DispatchResult(std::move(made)).write(request.controls.value_or(request.out));
    } catch (const InputError& error) {
      if (request.controls) throw;
      throw InputError(fmt::format("{} with --controls", error.what()));
    }
  };
  return {std::bind_front(read_live_host, std::cref(request)), save};
}

// Whether the agent's folder is that of an earlier dispatch, which the next one may replace.
bool holds_controls(const AgentRequest& request) {
  return !request.controls && FileSystem().exists(request.out / "controls.csv");
}

// An agent that is there to dispatch need not have the data for a plan of its case's horizon.
AgentCase read_at_start(const AgentRequest& request, std::optional<HostCase>& first) {
  const CaseSource& source = request.source;
  if (request.controls || request.state_file || holds_controls(request)) {
    LiveAgentCase live = read_live_agent_case(source.path, source.overrides);
    return {std::move(live.name), std::move(live.nats)};
  }
  AgentCase own = read_agent_case(source.path, source.overrides);
  warn_of_each(request.log, own.warnings);
  first = std::exchange(own.host, {});
  return own;
}

std::pair<Outcome, std::string> describe_ending(const Ending& ending, const AgentRequest& request) {
  using Kind = Ending::Kind;
  const std::filesystem::path& out = request.out;
  if (ending.kind == Kind::dispatched)
    return {Outcome::success, "the controls are in " + request.controls.value_or(out).string()};
  const Outcome of_plan = outcome_of(ending.status);
  if (ending.kind == Kind::saved) {
    return {of_plan, fmt::format("the plan is {}, and the schedules are in {}",
                                 status_name(ending.status), out.string())};
  }
  if (ending.kind == Kind::impossible) return {Outcome::infeasible, "infeasible: " + ending.cause};
  if (ending.kind == Kind::bad_input) return {Outcome::bad_input, ending.cause};
  const bool shares_failure = ending.kind == Kind::left_out && of_plan != Outcome::success;
  return {shares_failure ? of_plan : Outcome::failure, ending.cause};
}

}  // namespace

const int kMostHosts = limits::kHomes;

SplitCase split(const SplitRequest& request) {
  SplitOptions options{.hosts = request.hosts,
                       .reactive_mean = request.reactive_mean,
                       .ca_file = request.tls_authority};
  ServerOptions& server = options.server;
  if (request.listen) server.listen = parse_address(*request.listen, "--listen");
  server.certificate_file = request.tls_certificate;
  server.key_file = request.tls_key;

  const SplitOutcome outcome =
      split_case(request.source.path, request.source.overrides, request.out, options);
  return {
      fmt::format("{} on {}", counted(outcome.homes, "home"),
                  counted(outcome.hosts.size(), "host")),
      outcome.hosts.front(),
      fmt::format("{}://{}", server.key_file.empty() ? "nats" : "tls",
                  server.listen.is_loopback() ? server.listen.text()
                                              : fmt::format("SERVER_NAME:{}", server.listen.port)),
      outcome.warnings};
}

std::shared_ptr<PlanResult> coordinate(const CoordinateRequest& request) {
  CoordinateOptions options{.run = new_run_number(), .log = request.log};
  check_output_folder(request.out, kPlanFolder);
  CoordinatorCase side = read_coordinator_case(request.source.path, request.source.overrides);
  side.roster.deadline_s = request.deadline_s.value_or(side.roster.deadline_s);
  const auto problem = std::make_shared<const Case>(std::move(side.problem));
  if (request.earlier) read_earlier(*request.earlier, *problem, options);

  const std::unique_ptr<Channel> channel = open_channel(
      make_endpoint(request.server_url, side.nats), wire::subject_from(wire::kEveryHost));
  options.planning.on_round = [&](const Round& round) {
    if (request.on_round) request.on_round(round, problem->solver);
  };
  options.save = [&](const CoordinatedPlan& found) {
    CoordinatedResult(problem, found, options.run).write(request.out);
  };
  return std::make_shared<CoordinatedResult>(
      problem, internal::coordinate(*problem, side.roster, *channel, options), options.run);
}

std::shared_ptr<DispatchResult> dispatch_hosts(const RemoteDispatchRequest& request) {
  const Instant started = instant_now();
  check_output_folder(request.out, kDispatchFolder);
  LiveCoordinatorCase side =
      read_live_coordinator_case(request.source.path, request.source.overrides, request.at);
  side.roster.deadline_s = request.deadline_s.value_or(side.roster.deadline_s);
  RemoteDispatchOptions options{.run = new_run_number(), .now = side.now, .log = request.log};
  try {
    options.held = read_held_limits(request.out, side.live.problem.horizon);
  } catch (const InputError& error) {
    side.live.problem.warnings.push_back(
        fmt::format("{}; so no host is known to hold any limits", error.what()));
  }
  std::shared_ptr<DispatchResult> result;
  options.save = [&](Dispatch made) {
    made.seconds = seconds_between(started, instant_now());
    result = std::make_shared<DispatchResult>(std::move(made));
    result->write(request.out);
  };
  const std::unique_ptr<Channel> channel = open_channel(
      make_endpoint(request.server_url, side.nats), wire::subject_from(wire::kEveryHost));
  internal::dispatch_hosts(side.live, side.roster, *channel, options);
  return result;
}

Outcome serve_as_agent(const AgentRequest& request) {
  check_output_folder(request.out, holds_controls(request) ? kDispatchFolder : kHostFolder);
  if (request.controls) check_output_folder(*request.controls, kDispatchFolder);
  std::optional<HostCase> first;
  const AgentCase own = read_at_start(request, first);

  const std::unique_ptr<Channel> channel =
      open_channel(make_endpoint(request.server_url, own.nats), wire::subject_to(own.name));
  const auto save = [&](const HostCase& host, const HostPlan& plan) {
    write_host_plan(request.out, own.name, host, plan);
  };
  Agent agent(*channel, {own.name, HostCases(request, std::move(first)), save, request.log,
                         dispatch_files(request)});
  while (true) {
    const auto [outcome, message] = describe_ending(agent.serve(request.wait_s), request);
    if (request.on_run_end) request.on_run_end(outcome, message);
    channel->flush(seconds_after(channel->now(), kLastReplyS));
    throw_if_stopped();  // A signal that came while the schedules were written.
    if (!request.stays && !agent.is_in_run()) return outcome;
  }
}

}  // namespace sunflock::internal::api
