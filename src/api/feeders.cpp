#include "api/feeders.hpp"

#include <fmt/core.h>

#include "engine/network/power_flow.hpp"
#include "io/feeder/own_loads.hpp"
#include "io/feeder/read_feeder.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal::api {
namespace {

Site site_at(const LoadPlace& place, int phases) {
  if (const auto set = phases_spelt(place.phase))
    return {place.bus, phases == 3 ? *set : Phases::abc};
  throw InputError(
      fmt::format("the phase at bus {} is {}: it must be a, b, c or abc, or two such as ab",
                  in_quotes(place.bus), in_quotes(place.phase)));
}

Flow flow_under(const Grid& grid, const FlowRequest& request) {
  std::vector<Site> sites;
  sites.reserve(request.places.size());
  for (const LoadPlace& place : request.places) sites.push_back(site_at(place, grid.phases));
  return power_flow(grid, sites, request.active_kw, request.reactive_kvar);
}

}  // namespace

SolvedFeeder solve_flow(const FlowRequest& request) {
  const FeederSource& source = request.feeder;
  FeederFile file =
      read_feeder(source.files, source.path, {source.base_kv, source.source_bus, source.source_pu});
  SolvedFeeder solved{.format = std::move(file.format), .grid = {std::move(file.feeder)}};
  Grid& grid = solved.grid;
  grid.phases = request.phases.value_or(own_phases(grid.feeder));
  solved.warnings = file.warnings_for(grid.phases);
  grid.keep_ratings = true;
  if (request.places.empty()) grid.load_factor = own_load_factors(grid.feeder, request.minute);

  solved.flow = flow_under(grid, request);
  if (!solved.flow.unsolved_slots.empty() && grid.phases == 3 && request.may_balance &&
      !request.phases && !needs_three_phases(grid.feeder)) {
    solved.warnings.emplace_back(
        "the feeder cannot carry its loads on their own phases, so they are spread over all three");
    grid.phases = 1;
    solved.flow = flow_under(grid, request);
  }
  return solved;
}

}  // namespace sunflock::internal::api
