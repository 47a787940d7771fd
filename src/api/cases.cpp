#include "api/cases.hpp"

#include <fmt/core.h>

#include "engine/home/local_fleet.hpp"
#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/solar/margin.hpp"
#include "io/case/sections.hpp"
#include "io/example/example_case.hpp"
#include "workflows/distributed/cases/agent_case.hpp"
#include "workflows/distributed/cases/coordinator_case.hpp"

namespace sunflock::internal::api {
namespace {

Findings with_fleet(Findings findings, const LocalFleet& fleet) {
  findings.warnings.insert(findings.warnings.end(), fleet.warnings().begin(),
                           fleet.warnings().end());
  findings.impossible = fleet.outline().impossible;
  return findings;
}

Findings check_whole_case(const CaseSource& source) {
  const DescribedCase described =
      CaseReader(source.path, source.overrides, source.files).describe();
  const Case& problem = described.value;
  const LocalFleet fleet(problem.homes, home_margins(problem.solar, problem.homes),
                         problem.horizon);
  check_topology(problem.grid, fleet.outline().sites);
  return with_fleet({described.description, problem.warnings}, fleet);
}

Findings check_agent_case(const CaseSource& source) {
  const AgentCase agent = read_agent_case(source.path, source.overrides);
  const HostCase& host = agent.host;
  return with_fleet({agent.description, agent.warnings},
                    LocalFleet(host.homes, home_margins(host.solar, host.homes), host.horizon));
}

}  // namespace

std::shared_ptr<const Case> read(const CaseSource& source) {
  return std::make_shared<Case>(read_case(source.path, source.overrides, source.files));
}

Findings check(const CaseSource& source) {
  std::error_code ignored;  // A pipe can be read only once.
  if (std::filesystem::is_fifo(source.path, ignored)) return check_whole_case(source);
  const Setting root = read_settings(source.files, source.path);
  if (root.find("host") != nullptr) return check_agent_case(source);
  if (root.find("hosts") == nullptr) return check_whole_case(source);
  const CoordinatorCase coordinator = read_coordinator_case(source.path, source.overrides);
  return {coordinator.description, coordinator.problem.warnings};
}

Findings write_example(const std::filesystem::path& folder,
                       const std::optional<FeederSource>& feeder, bool with_history) {
  const ExampleSeries series = with_history ? ExampleSeries::readings : ExampleSeries::forecasts;
  const ExampleOutline example =
      feeder ? internal::write_example(folder, series, feeder->path,
                                       {feeder->base_kv, feeder->source_bus, feeder->source_pu})
             : internal::write_example(folder, series);
  return {fmt::format("{} on {} buses", counted(example.homes, "home"), example.buses),
          example.warnings};
}

Figure market_cost(const CaseSource& source, std::span<const double> port_kw) {
  const Setting root = read_overridden(source.path, source.overrides, source.files);
  const CaseContext context = read_context(root, source.files);
  Notes notes;
  const Market market = read_market(root, context, notes);
  return {internal::market_cost(market, port_kw, context.horizon.slot_hours()), notes.warnings};
}

Figure solar_margin(const CaseSource& source) {
  const Setting root = read_overridden(source.path, source.overrides, source.files);
  Notes notes;
  const Solar solar = read_solar(root, read_context(root, source.files), notes);
  return {internal::solar_margin(solar), notes.warnings};
}

}  // namespace sunflock::internal::api
