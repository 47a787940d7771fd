// The cone's step on seeded random feeders, against the AC power flow and against duality.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "engine/network/power_flow.hpp"
#include "engine/numerics/dot.hpp"
#include "engine/solver/cone/cone_aggregator.hpp"
#include "engine/solver/cone/cone_slot.hpp"
#include "support/allocations.hpp"
#include "support/grids.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSeeds = 60;
constexpr int kBuses = 9;
constexpr int kSlots = 4;

// A feeder with a source impedance, a tap, a capacitor, a load of its own, ratings and port limits,
// and a market with one day of history, some of it negative.
struct RandomFeeder {
  explicit RandomFeeder(int seed) : random(seed) {
    grid.feeder.sources[0].impedance_ohm = Coupled::from_sequences({0.002, 0.01}, {0.002, 0.01});
    for (int bus = 1; bus < kBuses; ++bus) {
      Branch& line = testing::add_line(grid, static_cast<int>(uniform(0, bus)), bus,
                                       {uniform(0.005, 0.08), uniform(0, 0.04)});
      line.is_transformer = bus == 2;
      line.tap = line.is_transformer ? uniform(0.99, 1.01) : 1;
      if (bus % 3 == 0) line.rating_a = uniform(40, 150);
      fleet.sites.push_back({std::to_string(bus)});
      fleet.weight_kw.push_back(bus == 4 ? 0 : uniform(1, 20));
    }
    grid.feeder.shunts.push_back({3, Phases::abc, {0.2, -5}});
    grid.feeder.loads.push_back({.bus = 5, .kva = {3, 1}});
    grid.load_factor = random_matrix(1, 0, 1);
    grid.voltage_min_pu = 0.96;
    grid.voltage_max_pu = 1.03;
    grid.keep_ratings = true;
    if (seed % 2 == 0) grid.import_limit_kw = grid.export_limit_kw = Series(kSlots, 45);
    fleet.reactive_kvar = random_matrix(kBuses - 1, 0, 2);
    trees = make_radial_trees(grid, fleet.sites);
  }

  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  }
  Matrix random_matrix(int rows, double low, double high) {
    Matrix values(rows, kSlots);
    for (double& value : values.values()) value = uniform(low, high);
    return values;
  }
  Matrix random_power(double size_kw) {
    Matrix power = random_matrix(kBuses - 1, -size_kw, size_kw);
    std::ranges::fill(power.row(3), 1.0);  // The site without a weight.
    return power;
  }
  Flow flow(const Matrix& grid_kw) const {
    return power_flow(grid, fleet.sites, grid_kw, fleet.reactive_kvar);
  }

  std::mt19937 random;
  Grid grid = testing::bare_grid(kBuses, 0.4);
  FleetOutline fleet;
  std::vector<RadialTree> trees;
};

struct RandomStep : RandomFeeder {
  using RandomFeeder::RandomFeeder;

  void step(const Matrix& relaxed_kw) {
    market_step.cost(cone->assess(relaxed_kw).port_kw);
    cone->step(relaxed_kw, penalty, price);
  }

  Market market{random_matrix(1, -0.1, 0.4), {}, -1, 1};
  MarketStep market_step{market, 1};
  PortTerms port{grid};
  std::unique_ptr<Aggregator> cone =
      make_cone_aggregator({grid, trees, fleet, port, market_step}, 1e-5);
  Series penalty = Series(kSlots, 0.2);
  Matrix price = Matrix(kBuses - 1, kSlots);
};

TEST(ConeStep, WithoutWasteTheFlowIsTheAcPowerFlow) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    RandomStep test(seed);
    const Matrix grid_kw = test.random_power(20);
    const Flow flow = test.flow(grid_kw);
    const Assessment& assessment = test.cone->assess(grid_kw);
    for (int slot = 0; slot < kSlots; ++slot) {
      EXPECT_NEAR(assessment.port_kw[slot], flow.port_kw[slot], 1e-6) << seed;
    }
    EXPECT_EQ(assessment.violation > 0, read_limits(test.grid, flow).front().excess > 0) << seed;
  }
}

// A flow of the cone and a lower bound that meet prove each other optimal. The first solve of each
// feeder is fresh, and the others go on from a very different one.
TEST(ConeStep, ReachesItsOwnBound) {
  for (int seed = 0; seed < 5 * kSeeds; ++seed) {
    RandomStep test(seed);
    const ConeFeeder feeder(test.grid, test.trees, test.fleet.reactive_kvar);
    ConeSlot::Workspace space(feeder.lines, test.port);
    ConeSlot slot(feeder, {test.grid, test.trees, test.fleet, test.port, test.market_step}, 0);
    for (int solve = 0; solve < 5; ++solve) {
      const double spike = solve == 3 ? 30 : 1;
      const double market_price = spike * test.uniform(-0.1, 0.4);
      const double penalty = spike * std::pow(10, test.uniform(-2, 1));
      Matrix grid_kw = test.random_power(40);
      test.price.fill(0);
      slot.step({.price_per_kwh = market_price, .scale = {100, 0.2, 1e-8}}, grid_kw, penalty,
                test.price, space);
      for (int site = 0; site < grid_kw.rows(); ++site) {
        grid_kw(site, 0) -= test.fleet.weight_kw[site] / penalty * test.price(site, 0);
      }
      slot.assess(grid_kw, space);
      const double port_kw = slot.assessment().port_kw;
      EXPECT_LT(slot.assessment().violation, 0.01) << seed << ", " << solve;
      EXPECT_LT(test.port.excess_kw(0, port_kw), 1e-4) << seed << ", " << solve;
      const double bound = slot.prove_bound(market_price, test.price, space);
      const double reached = market_price * port_kw - dot(test.price.values(), grid_kw.values());
      EXPECT_NEAR(reached, bound, 1e-5 * (1 + std::abs(bound))) << seed << ", " << solve;
    }
  }
}

TEST(ConeStep, NoPowerFlowWithinTheLimitsBeatsTheBoundOfAnyRound) {
  int compared = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    RandomStep test(seed);
    for (int round = 0; round < 4; ++round) {
      const Matrix grid_kw = test.random_power(10);
      test.step(grid_kw);
      Matrix price = test.price;
      const double bound = test.cone->prove_bound(price);
      const Flow flow = test.flow(grid_kw);
      if (read_limits(test.grid, flow).front().excess > 0) continue;
      ++compared;
      EXPECT_LE(bound, dot(test.market_step.prices(), flow.port_kw) -
                           dot(price.values(), grid_kw.values()));
    }
  }
  EXPECT_GT(compared, kSeeds);
}

TEST(ConeStep, TheBoundHoldsAtAPointThatSolvesNothing) {
  int compared = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    RandomFeeder test(seed);
    const Matrix grid_kw = test.random_power(5);
    const Flow flow = test.flow(grid_kw);
    if (read_limits(test.grid, flow).front().excess > 0) continue;
    ++compared;

    const ConeFeeder feeder(test.grid, test.trees, test.fleet.reactive_kvar);
    ConePoint point(count(feeder.lines));
    for (int n = 0; n < count(feeder.lines); ++n) {
      point.flows[n] = {test.uniform(-9, 9), test.uniform(-9, 9), test.uniform(0.5, 1.5)};
      point.prices[n].u = test.uniform(-3, 3);
    }
    const double port_price = test.uniform(-0.1, 0.4);
    std::vector<NodeProof> proof(feeder.lines.size());
    double value = dual_value(feeder.lines, feeder.fixed_demand[0], point, port_price, proof);
    for (int site = 0; site < grid_kw.rows(); ++site) {
      value += proof[feeder.site_line[site]].y * grid_kw(site, 0);
    }
    EXPECT_LE(value, port_price * flow.port_kw[0]) << seed;
  }
  EXPECT_GT(compared, kSeeds / 2);
}

TEST(ConeStep, DoesNotAllocate) {
  RandomStep test(1);
  const Matrix relaxed_kw = test.random_power(20);
  test.step(relaxed_kw);
  const std::int64_t before = testing::allocation_count();
  test.step(relaxed_kw);
  test.cone->prove_bound(test.price);
  EXPECT_EQ(testing::allocation_count(), before);
}

}  // namespace
}  // namespace sunflock::internal
