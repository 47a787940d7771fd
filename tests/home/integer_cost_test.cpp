// The exact least cost with the binaries, and the search of several homes' binaries together.
#include <algorithm>

#include "engine/home/home_solver.hpp"
#include "home/homes.hpp"

namespace sunflock::internal {
namespace {

// With the modes fixed the convex step is exact, so the best of all modes is the true least cost.
TEST(IntegerCost, IsTheBestOfAllModes) {
  constexpr int kSlots = 4;
  Dice dice(5);
  const Street street = random_street(dice, 150, kSlots, 1);
  HomeSolver solver(kSlots, true);
  const Series zeros(kSlots);
  const Series steep(kSlots, kSteep);
  std::vector<SlotMode> modes(kSlots);
  int above_relaxed = 0;
  for (const Home& home : street.homes.list) {
    const Tariff& tariff = street.homes.tariffs[home.tariff];
    const Series price = dice.series(kSlots, -0.7, 0.1);
    const StepCost cost{tariff.import_per_kwh.data(),
                        tariff.export_per_kwh.data(),
                        true,
                        home.battery.wear_per_kwh,
                        price.data(),
                        zeros.data(),
                        steep.data(),
                        zeros.data()};
    const HomeModel model(home, street.homes.inverter, 0, 0.5);
    solver.take_up(model);
    double best = kNoLimit;
    for (int choice = 0; choice < 1 << (2 * kSlots); ++choice) {
      for (int slot = 0; slot < kSlots; ++slot) modes[slot] = (choice >> (2 * slot)) & 3;
      best = std::min(best, solver.least_cost(cost, modes.data()));
    }
    const double least = solver.least_integer_cost(cost);
    EXPECT_LE(least, best + 1e-9) << home.id;
    EXPECT_GE(least, best - 1e-3) << home.id;
    above_relaxed += least > solver.least_cost(cost, nullptr) + 1e-3 ? 1 : 0;
  }
  EXPECT_GT(above_relaxed, 20);
}

JointTerms no_export(const Fleet& fleet) {
  const Matrix& grid_kw = fleet.proposal().grid_kw;
  const int slots = grid_kw.columns();
  JointTerms terms{Matrix(grid_kw.rows(), slots), Series(slots), Series(slots, kNoLimit)};
  for (int slot = 0; slot < slots; ++slot) {
    for (int site = 0; site < grid_kw.rows(); ++site) terms.down_kw[slot] += grid_kw(site, slot);
    terms.down_kw[slot] = std::max(terms.down_kw[slot], 0.0);
  }
  return terms;
}

// Neither may export alone. Passing 2 kWh to and fro earns 2 * (0.4 - 0.1) in each of four slots.
TEST(JointSearch, OneHomeExportsWhileAnotherImports) {
  Street street;
  for (const double start_kwh : {0, 2}) {
    street.add(Series(4), Series(4, 0.1), Series(4, 0.4)).battery =
        lossless_battery(2, 2, start_kwh);
  }
  const auto fleet = street.fleet();
  ASSERT_TRUE(fleet->search_jointly(no_export(*fleet)));
  EXPECT_NEAR(fleet->keep().bills, -2.4, 1e-9);
  EXPECT_THAT(row_of(fleet->schedules().grid_kw, 0), near({2, -2, 2, -2}));
  EXPECT_THAT(row_of(fleet->schedules().grid_kw, 1), near({-2, 2, -2, 2}));
  EXPECT_FALSE(fleet->search_jointly(no_export(*fleet)));
}

TEST(JointSearch, KeepsTheSumWithinItsLimitsAndCostsLess) {
  for (const int slots : {2, 7, 60}) {
    Dice dice(slots);
    const Street street = random_street(dice, 7, slots, 2);
    const auto fleet = street.fleet();
    const Proposal before = fleet->keep();
    JointTerms terms = no_export(*fleet);
    terms.up_kw = dice.series(slots, 0, 5);
    terms.effort = 0.2;
    ASSERT_TRUE(fleet->search_jointly(terms));
    const Proposal& after = fleet->keep();
    EXPECT_LT(after.bills + after.wear_cost, before.bills + before.wear_cost);
    for (int slot = 0; slot < slots; ++slot) {
      const double rise_kw = after.grid_kw(0, slot) + after.grid_kw(1, slot) -
                             before.grid_kw(0, slot) - before.grid_kw(1, slot);
      EXPECT_LE(rise_kw, terms.up_kw[slot] + 1e-6);
      EXPECT_GE(rise_kw, -terms.down_kw[slot] - 1e-6);
    }
  }
}

}  // namespace
}  // namespace sunflock::internal
