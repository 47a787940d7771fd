#include "api/distributed.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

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
  HostCases(const AgentRequest& request, HostCase first)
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

std::pair<Outcome, std::string> describe_ending(const Ending& ending,
                                                const std::filesystem::path& out) {
  using Kind = Ending::Kind;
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

Outcome serve_as_agent(const AgentRequest& request) {
  check_output_folder(request.out, kHostFolder);
  AgentCase own = read_agent_case(request.source.path, request.source.overrides);
  warn_of_each(request.log, own.warnings);

  const std::unique_ptr<Channel> channel =
      open_channel(make_endpoint(request.server_url, own.nats), wire::subject_to(own.name));
  const auto save = [&](const HostCase& host, const HostPlan& plan) {
    write_host_plan(request.out, own.name, host, plan);
  };
  Agent agent(*channel, {own.name, HostCases(request, std::move(own.host)), save, request.log});
  while (true) {
    const auto [outcome, message] = describe_ending(agent.serve(request.wait_s), request.out);
    if (request.on_run_end) request.on_run_end(outcome, message);
    channel->flush(seconds_after(channel->now(), kLastReplyS));
    throw_if_stopped();  // A signal that came while the schedules were written.
    if (!request.stays) return outcome;
  }
}

}  // namespace sunflock::internal::api
