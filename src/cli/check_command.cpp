#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "engine/home/local_fleet.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/solar/margin.hpp"
#include "io/case/case_reader.hpp"
#include "io/case/setting.hpp"
#include "workflows/distributed/cases/agent_case.hpp"
#include "workflows/distributed/cases/coordinator_case.hpp"

namespace sunflock::internal {
namespace {

struct Findings {
  std::string description;
  std::vector<std::string> warnings;
  std::string impossible;
};

void add_findings(const LocalFleet& fleet, Findings& findings) {
  findings.warnings.insert(findings.warnings.end(), fleet.warnings().begin(),
                           fleet.warnings().end());
  findings.impossible = fleet.outline().impossible;
}

Findings check_whole_case(const std::string& path, const Overrides& overrides) {
  const DescribedCase described = CaseReader(path, overrides).describe();
  const Case& problem = described.value;
  const LocalFleet fleet(problem.homes, home_margins(problem.solar, problem.homes),
                         problem.horizon);
  check_topology(problem.grid, fleet.outline().sites);
  Findings findings{described.description, problem.warnings};
  add_findings(fleet, findings);
  return findings;
}

Findings check_agent_case(const std::string& path, const Overrides& overrides) {
  const AgentCase agent = read_agent_case(path, overrides);
  const HostCase& host = agent.host;
  Findings findings{agent.description, agent.warnings};
  add_findings(LocalFleet(host.homes, home_margins(host.solar, host.homes), host.horizon),
               findings);
  return findings;
}

Findings check_any_case(const std::string& path, const Overrides& overrides) {
  std::error_code ignored;  // A pipe can be read only once.
  if (std::filesystem::is_fifo(path, ignored)) return check_whole_case(path, overrides);
  const Setting root = read_settings(FileSystem(), path);
  if (root.find("host") != nullptr) return check_agent_case(path, overrides);
  if (root.find("hosts") == nullptr) return check_whole_case(path, overrides);
  const CoordinatorCase coordinator = read_coordinator_case(path, overrides);
  return {coordinator.description, coordinator.problem.warnings};
}

Exit run_check(const Arguments& arguments) {
  const Findings findings = check_any_case(arguments.text("CASE"), arguments.list("--set"));
  if (!arguments.has("--quiet")) print_result(findings.description);
  print_warnings(findings.warnings);
  if (findings.impossible.empty()) return Exit::success;
  print_error("infeasible: " + findings.impossible);
  return Exit::infeasible;
}

}  // namespace

Command check_command() {
  return {"check", "Read a case, and print what was understood", case_options(), run_check};
}

}  // namespace sunflock::internal
