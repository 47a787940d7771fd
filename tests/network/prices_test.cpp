#include <gtest/gtest.h>

#include "engine/network/priced_flow.hpp"
#include "support/grids.hpp"
#include "support/instruction_sets.hpp"

namespace sunflock::internal {
namespace {

// Every kind of element: a source impedance, a tapped delta-wye transformer, a run, a spur, a
// capacitor, and loads of the feeder's own in wye and across two phases.
Grid mixed_grid(int phases) {
  Grid grid = testing::bare_grid(7, 0.4, 1.02);
  grid.phases = phases;
  grid.voltage_min_pu = 0.9;
  grid.voltage_max_pu = 1.1;
  grid.feeder.buses[0].base_kv = 11;
  grid.feeder.sources[0].impedance_ohm = Coupled::from_sequences({1, 3}, {2, 5});
  Branch& transformer = testing::add_line(grid, 0, 1, {0.01, 0.04});
  transformer.is_transformer = transformer.delta_wye = true;
  transformer.tap = 0.98;
  transformer.shift_degrees = -30;
  testing::add_line(grid, 1, 2, {0.05, 0.02}).rating_a = 80;
  testing::add_line(grid, 2, 3, {0.1, 0.03}).rating_a = 200;
  testing::add_line(grid, 3, 4, {0.2, 0.05});
  testing::add_line(grid, 3, 5, {0.15, 0.1});
  testing::add_line(grid, 2, 6, {0.3, 0.1});
  grid.feeder.shunts.push_back({4, Phases::abc, {0.5, -6}});
  grid.feeder.loads.push_back({.bus = 5, .phases = Phases::b, .kva = {4, 1}});
  grid.feeder.loads.push_back({.bus = 4, .phases = Phases::ac, .between_phases = true, .kva = 7});
  grid.load_factor = Matrix(2, 1, 1);
  return grid;
}

class Prices : public ::testing::TestWithParam<int> {
 protected:
  Prices() { active_kw(0, 0) = -12; }

  int row_of(int bus, int phase) const { return bus * grid.phases + phase; }

  Grid grid = mixed_grid(GetParam());
  std::vector<Site> sites{{"4", Phases::a}, {"5", Phases::c}};
  std::vector<RadialTree> trees = make_radial_trees(grid, sites);
  Matrix active_kw{2, 1, 9};
  Matrix reactive_kvar{2, 1, 2};
};

TEST_P(Prices, AreTheDerivativesOfThePricedPortAndLimits) {
  const int last = grid.phases - 1;
  const ShadowPrices shadow{
      {0.3}, {{Limit::high_voltage, 4, 0, 0, 40}, {Limit::low_voltage, 5, last, 0, 25}}};
  const auto cost = [&](int site, double extra_kw) {
    Matrix kw = active_kw;
    kw(site, 0) += extra_kw;
    const Flow flow = priced_flow(grid, trees, kw, reactive_kvar, nullptr).flow;
    return 0.3 * flow.port_kw[0] + 40 * std::pow(flow.voltage_pu(row_of(4, 0), 0), 2) / (2 * 1.1) -
           25 * std::pow(flow.voltage_pu(row_of(5, last), 0), 2) / (2 * 0.9);
  };
  testing::with_each_instruction_set([&] {
    const Matrix prices = priced_flow(grid, trees, active_kw, reactive_kvar, &shadow).price_per_kwh;
    EXPECT_NEAR(prices(row_of(4, 0), 0), (cost(0, 0.01) - cost(0, -0.01)) / 0.02, 1e-6);
    EXPECT_NEAR(prices(row_of(5, last), 0), (cost(1, 0.01) - cost(1, -0.01)) / 0.02, 1e-6);
  });
}

TEST_P(Prices, OfARatingAreTheDerivativesOfItsLoading) {
  active_kw(0, 0) = -30;  // Phase a then carries the most.
  const ShadowPrices shadow{{0}, {{Limit::rating, 1, 0, 0, 5}}};
  const auto cost = [&](double extra_kw) {
    Matrix kw = active_kw;
    kw(0, 0) += extra_kw;
    const Flow flow = priced_flow(grid, trees, kw, reactive_kvar, nullptr).flow;
    return 5 * std::pow(flow.loading(0, 0), 2) / 2;
  };
  const Matrix prices = priced_flow(grid, trees, active_kw, reactive_kvar, &shadow).price_per_kwh;
  EXPECT_NEAR(prices(row_of(4, 0), 0), (cost(0.01) - cost(-0.01)) / 0.02, 1e-6);
}

TEST_P(Prices, AndFlowsSurviveTheReduction) {
  const std::vector reduced{reduce(trees.front(), {})};
  ASSERT_EQ(reduced.front().nodes.size(), 5);  // Bus 2 is joined, and bus 6 dropped.
  EXPECT_EQ(reduce(trees.front(), std::vector{6}).nodes.size(), 7);
  const Flow whole = priced_flow(grid, trees, active_kw, reactive_kvar, nullptr).flow;
  const Flow small = priced_flow(grid, reduced, active_kw, reactive_kvar, nullptr).flow;
  EXPECT_NEAR(small.port_kw[0], whole.port_kw[0], 1e-9);
  EXPECT_NEAR(small.voltage_pu(row_of(4, 0), 0), whole.voltage_pu(row_of(5, 0), 0), 1e-10);
  EXPECT_NEAR(small.loading(0, 0), whole.loading(0, 0), 1e-10);
}

INSTANTIATE_TEST_SUITE_P(OnOneAndThreePhases, Prices, ::testing::Values(1, 3));

}  // namespace
}  // namespace sunflock::internal
