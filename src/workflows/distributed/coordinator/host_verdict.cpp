#include "workflows/distributed/coordinator/host_verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "model/status.hpp"

namespace sunflock::internal {
namespace {

std::string why_no_host_is_bound(std::span<const HostOutcome> hosts) {
  const auto count_in = [&](const char* state) {
    return std::ranges::count(hosts, state, &HostOutcome::state);
  };
  if (count_in("forecast") == count(hosts)) {
    return "no host took part, so the bid is the forecast alone";
  }
  if (count_in("unconfirmed") > 0) {
    return "no host confirmed the plan, so none may have its schedules";
  }
  return "every host was lost before the plan was final, so none has a schedule";
}

// The verdict's own words name the limit after a colon.
std::string why_limits_are_broken(const std::vector<std::string>& fixed, const Summary& summary) {
  const std::size_t colon = summary.cause.find(": ");
  const bool is_proof = summary.status == Status::infeasible && colon != std::string::npos;
  return fmt::format("with the homes of {} {} missing, and so fixed, {}",
                     fixed.size() == 1 ? "host" : "hosts", short_list(fixed),
                     is_proof ? "the rest could not keep the feeder within its limits" +
                                    summary.cause.substr(colon)
                              : summary.cause);
}

}  // namespace

void allow_for_missing_hosts(std::span<const HostOutcome> hosts, bool is_server_silent,
                             Summary& summary) {
  const auto planned = std::ranges::count(hosts, "planned", &HostOutcome::state);
  if (planned == count(hosts)) return;
  std::vector<std::string> fixed;
  for (const HostOutcome& host : hosts) {
    if (host.state != "planned" && host.state != "unconfirmed") fixed.push_back(host.name);
  }
  const bool breaks_limits =
      summary.status == Status::infeasible || summary.status == Status::not_converged;
  if (breaks_limits && fixed.empty()) return;  // The search had every host, so its verdict stands.

  summary.bound_is_global = false;
  if (!breaks_limits && planned > 0) {
    summary.status = Status::feasible;
    if (summary.stop_reason == "gap") summary.stop_reason = "local_gap";
    return;
  }
  summary.cause = planned > 0 ? why_limits_are_broken(fixed, summary) : why_no_host_is_bound(hosts);
  if (is_server_silent) summary.cause = "the NATS server does not answer: " + summary.cause;
  summary.status = Status::not_converged;
  summary.stop_reason = kHostsLost;
  summary.lower_bound = summary.gap = std::nullopt;
}

}  // namespace sunflock::internal
