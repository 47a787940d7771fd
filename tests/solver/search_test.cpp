#include "engine/solver/search.hpp"

#include <gtest/gtest.h>

#include "engine/home/local_fleet.hpp"
#include "engine/solver/ac/ac_aggregator.hpp"
#include "solver/street.hpp"

namespace sunflock::internal {
namespace {

TEST(Search, GoesOnFromWhereAnEarlierOneEnded) {
  Case problem = street();
  problem.grid.voltage_max_pu = 2;
  problem.grid.export_limit_kw.clear();
  LocalFleet fleet(problem.homes, std::vector<double>(problem.homes.list.size()), problem.horizon);
  const std::vector<RadialTree> trees = make_radial_trees(problem.grid, fleet.outline().sites);
  const PortTerms port(problem.grid);
  MarketStep market(problem.market, 1);
  const AggregatorInputs parts{problem.grid, trees, fleet.outline(), port, market};
  const auto aggregator = make_ac_aggregator(parts);

  Search first(fleet, *aggregator, parts, {problem.solver, 1});
  ASSERT_EQ(first.run(), StopReason::gap);
  Search second(fleet, *aggregator, parts,
                {.settings = problem.solver, .slot_hours = 1, .start = first.warm_start()});
  EXPECT_EQ(second.run(), StopReason::gap);
  EXPECT_LT(second.rounds_run(), first.rounds_run());
  const Valuation best = first.incumbent().value().valuation;
  EXPECT_NEAR(second.incumbent().value().valuation.objective, best.objective, 1e-4 * best.scale);
}

}  // namespace
}  // namespace sunflock::internal
