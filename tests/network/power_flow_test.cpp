#include "engine/network/power_flow.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "io/example/baran_wu.hpp"
#include "sunflock/errors.hpp"
#include "support/grids.hpp"
#include "support/instruction_sets.hpp"

namespace sunflock::internal {
namespace {

using testing::add_line;
using testing::bare_grid;

Flow flow_with(const Grid& grid, const Site& site, double kw, double kvar = 0) {
  return power_flow(grid, std::vector{site}, Matrix(1, 1, kw), Matrix(1, 1, kvar));
}

Flow baran_wu_flow(int phases) {
  Grid grid = bare_grid(33, kBaranWuKv);
  grid.phases = phases;
  for (const BaranWuSection& line : kBaranWuSections) {
    add_line(grid, line.from - 1, line.to - 1, {line.r_ohm, line.x_ohm});
    grid.feeder.loads.push_back({.bus = line.to - 1, .kva = {line.load_kw, line.load_kvar}});
  }
  grid.load_factor = Matrix(32, 11, 1);
  return power_flow(grid, {}, {}, {});
}

std::string topology_error(const Grid& grid, const Site& site) {
  try {
    check_topology(grid, std::vector{site});
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(PowerFlow, GivesBaranAndWusFiguresOnEveryInstructionSet) {
  testing::with_each_instruction_set([] {
    for (const int phases : {1, 3}) {
      const Flow flow = baran_wu_flow(phases);
      EXPECT_NEAR(flow.losses_kw.back(), 202.677, 5e-4);
      EXPECT_NEAR(flow.port_kw.front(), 3715 + 202.677, 5e-4);
      EXPECT_NEAR(flow.voltage_pu(17 * phases, 10), 0.91309, 5e-6);
    }
  });
}

TEST(PowerFlow, RaisesTheVoltageBehindAnExportingHome) {
  Grid grid = bare_grid(2, 0.23, 1.08);
  add_line(grid, 1, 0, {0.5, 0.1});  // Listed towards the source.
  EXPECT_NEAR(230 * flow_with(grid, {"1"}, -5).voltage_pu(1, 0), 258.1, 0.05);
}

TEST(PowerFlow, PutsOnePhasesCurrentThroughItsOwnAndItsMutualImpedance) {
  // Z_self = 5/3 * 0.3 = 0.5 ohm, so 9.2 kW at 230 V leaves V (230 - V) = 4600: V = 207.87.
  // The drop on the other phases is 0.2 ohm times the current, against phase a's angle.
  Grid grid = bare_grid(2, 0.23 * std::numbers::sqrt3);
  grid.phases = 3;
  add_line(grid, 0, 1, 0.3);
  const Flow flow = flow_with(grid, {"1", Phases::a}, 9.2);
  const double volts = 115 + std::sqrt(115 * 115 - 4600);
  const double drop = 0.2 * 9200 / volts;
  EXPECT_NEAR(230 * flow.voltage_pu(3, 0), volts, 1e-6);
  EXPECT_NEAR(230 * flow.voltage_pu(4, 0), std::sqrt(230 * 230 + 230 * drop + drop * drop), 1e-6);
}

TEST(PowerFlow, SharesCurrentBetweenParallelLines) {
  Grid pair = bare_grid(3, 0.4);
  add_line(pair, 0, 1, {0.3, 0.3}).rating_a = 100;
  add_line(pair, 1, 0, {0.6, 0.6}).rating_a = 20;  // A third of the current: full at 60 A in all.
  add_line(pair, 1, 2, 0);
  Grid single = bare_grid(2, 0.4);
  add_line(single, 0, 1, {0.2, 0.2}).rating_a = 60;
  const Flow flow = flow_with(pair, {"2"}, 30);
  const Flow expected = flow_with(single, {"1"}, 30);
  EXPECT_NEAR(flow.voltage_pu(2, 0), expected.voltage_pu(1, 0), 1e-10);
  EXPECT_EQ(flow.rated_branches, std::vector{1});
  const double amps = 30 / (std::numbers::sqrt3 * 0.4 * flow.voltage_pu(2, 0));
  EXPECT_NEAR(flow.loading(0, 0), amps / 60, 1e-9);
}

TEST(PowerFlow, TakesATransformerFromEitherSide) {
  for (const bool is_reversed : {false, true}) {
    Grid grid = bare_grid(2, 11);
    Branch& transformer = is_reversed ? add_line(grid, 1, 0, 1) : add_line(grid, 0, 1, 1);
    transformer.is_transformer = true;
    transformer.tap = 1.05;
    EXPECT_NEAR(flow_with(grid, {"1"}, 0).voltage_pu(1, 0), is_reversed ? 1.05 : 1 / 1.05, 1e-12);
  }
}

TEST(PowerFlow, NamesTheSlotThatItCannotCarry) {
  Grid grid = bare_grid(2, 1);
  add_line(grid, 0, 1, 1);  // It can deliver V^2 / 4 R = 250 kW.
  Matrix kw(1, 2, 240);
  kw(0, 1) = 260;
  const Flow flow = power_flow(grid, std::vector<Site>{{"1"}}, kw, Matrix(1, 2));
  EXPECT_NEAR(flow.voltage_pu(1, 0), 0.6, 1e-9);
  EXPECT_EQ(flow.unsolved_slots, std::vector{1});
  EXPECT_EQ(flow.port_kw[1], 0);
  EXPECT_EQ(read_limits(grid, flow).front().limit, Limit::collapse);
}

TEST(Topology, RefusesLoopsIslandsAndMissingPhases) {
  Grid grid = bare_grid(4, 0.4);
  add_line(grid, 0, 1, 1);
  add_line(grid, 1, 2, 1).phases = Phases::b;
  EXPECT_EQ(topology_error(grid, {"2"}), "");
  EXPECT_NE(topology_error(grid, {"3"}).find("bus \"3\", which is cut off"), std::string::npos);
  grid.phases = 3;
  EXPECT_NE(topology_error(grid, {"2", Phases::a}).find("fed on b only"), std::string::npos);
  add_line(grid, 2, 0, 1);
  EXPECT_NE(topology_error(grid, {"1"}).find("line 1-2"), std::string::npos);
}

}  // namespace
}  // namespace sunflock::internal
