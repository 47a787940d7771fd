// Planning and dispatching over NATS: cutting a case into its sides, and running each side.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "api/dispatching.hpp"
#include "api/planning.hpp"
#include "model/log.hpp"

namespace sunflock::internal::api {

extern const int kMostHosts;

// The files of every case here must be on disk.
struct SplitRequest {
  CaseSource source;
  std::filesystem::path out;  // New or empty.
  std::optional<int> hosts;   // By default, one for each home.
  bool reactive_mean = false;
  std::optional<std::string> listen;  // HOST:PORT
  std::filesystem::path tls_certificate;
  std::filesystem::path tls_key;
  std::filesystem::path tls_authority;
};

struct SplitCase {
  std::string description;  // "75 homes on 3 hosts"
  std::string first_host;
  std::string server_url;
  std::vector<std::string> warnings;
};

SplitCase split(const SplitRequest& request);

struct CoordinateRequest {
  CaseSource source;
  std::string server_url;
  std::filesystem::path out;  // Written before any host is told that the plan is final.
  std::optional<ReplanSource> earlier;
  std::optional<double> deadline_s;  // In place of hosts.deadline_s.
  RoundWatcher on_round;
  Log log;
};

std::shared_ptr<PlanResult> coordinate(const CoordinateRequest& request);

struct RemoteDispatchRequest {
  CaseSource source;
  std::string server_url;
  std::filesystem::path out;  // It also tells the next dispatch what limits each host holds.
  std::optional<std::string> at;
  std::optional<double> deadline_s;
  Log log;
};

std::shared_ptr<DispatchResult> dispatch_hosts(const RemoteDispatchRequest& request);

struct AgentRequest {
  CaseSource source;
  std::string server_url;
  std::filesystem::path out;
  std::optional<std::filesystem::path> earlier;     // Searched for a re-plan's start, before `out`.
  std::filesystem::path stored_file;                // Read at each re-plan; may be empty.
  std::optional<std::filesystem::path> controls;    // For a dispatch, in place of `out`.
  std::optional<std::filesystem::path> state_file;  // Read at each dispatch.
  bool stays = false;                               // Serves one run after another, for ever.
  double wait_s = kNoLimit;                         // For a coordinator that is silent.
  Log log;
  std::function<void(Outcome, const std::string& message)> on_run_end;
};

// Gives the outcome of the last run.
Outcome serve_as_agent(const AgentRequest& request);

}  // namespace sunflock::internal::api
