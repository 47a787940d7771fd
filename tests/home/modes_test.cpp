// The binaries: where the relaxation fails, and what a home chooses instead.
#include <algorithm>

#include "engine/home/home_solver.hpp"
#include "home/homes.hpp"

namespace sunflock::internal {
namespace {

// Full, and paid 1 a kWh to import. Charging stores half, so the relaxation charges at 4/3 kW while
// it discharges at 2/3 kW. A real battery can only export 1 kWh first, and then import 2.
Street paid_to_import() {
  Street street;
  Battery& battery = street.add({0, 0}, {-1, -1}, {-1, -1}).battery = lossless_battery(4, 2, 4);
  battery.charge_efficiency = 0.5;
  return street;
}

TEST(HomeModes, AWastefulProposalIsFlaggedAndNotKept) {
  const Street street = paid_to_import();
  const auto fleet = street.fleet();
  const Schedules plan = settle_at(*fleet, {0, 0});
  EXPECT_NEAR(fleet->proposal().relaxed_cost, -4.0 / 3, 1e-9);
  EXPECT_EQ(fleet->proposal().unfollowable, 1);
  EXPECT_EQ(fleet->proposal().inexact, 1);
  EXPECT_EQ(fleet->keep().unfollowable, 0);
  EXPECT_NEAR(2 * plan.grid_kw(0, 0) + plan.grid_kw(0, 1), 0, 1e-9);
}

TEST(HomeModes, RepairFindsTheRealOptimumAndRevisionLeavesIt) {
  const Street street = paid_to_import();
  const auto fleet = street.fleet();
  settle_at(*fleet, {0, 0});
  PriceSignal signal = uniform_signal(*fleet, {0, 0}, 0.01);
  signal.modes = Modes::repair;
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().modes_changed, 1);
  EXPECT_EQ(fleet->proposal().inexact, 0);
  EXPECT_THAT(row_of(fleet->proposal().grid_kw), near({-1, 2}));
  const LeastCost least = fleet->least_cost(signal.price_per_kwh);
  EXPECT_NEAR(least.relaxed, -4.0 / 3, 1e-9);
  EXPECT_NEAR(least.fixed, -1, 1e-9);

  signal.modes = Modes::revise;
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().modes_changed, 0);
}

TEST(HomeModes, ThoseOfARepairLastUntilTheNextRestart) {
  const Street street = paid_to_import();
  const auto fleet = street.fleet();
  PriceSignal signal = uniform_signal(*fleet, {0, 0}, 0.01);
  signal.restart = true;
  signal.modes = Modes::match;
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().unfollowable, 0);
  signal.modes = Modes::keep;
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().unfollowable, 1);
}

// Asked to draw all that it can in the first slot, the home gives up its solar and no more.
TEST(HomeModes, ARepairFromIdleCurtailsAndDoesNotCharge) {
  Street street;
  Home& home = street.add({1, 1}, {0.1, 0.5}, {0, 0.4});
  home.pv_forecast_kw = {3, 2};
  home.battery = lossless_battery(4, 2);
  const auto fleet = street.fleet();
  ASSERT_GT(settle_at(*fleet, {0, 0}).charge_kw(0, 0), 1);
  PriceSignal signal = uniform_signal(*fleet, {-2e9, 0}, 1e9);
  signal.restart = true;
  signal.modes = Modes::match;
  signal.mode_pull = 0;
  fleet->respond(signal);
  EXPECT_THAT(row_of(fleet->proposal().grid_kw), near({1, -1}));
}

TEST(HomeModes, MatchCountsTheHomesThatCannotFollow) {
  Street street = paid_to_import();
  street.add({0, 2}, {0.1, 0.3}, {0, 0}).battery = lossless_battery(2, 2);
  const auto fleet = street.fleet();
  settle_at(*fleet, {0, 0});
  PriceSignal signal = uniform_signal(*fleet, {0, 0}, 0.01);
  signal.restart = false;
  signal.modes = Modes::match;
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().unmatched, 1);
  EXPECT_EQ(fleet->proposal().unfollowable, 0);
  fleet->respond(signal);
  EXPECT_EQ(fleet->proposal().modes_changed, 0);
}

TEST(HomeModes, AFeedInAboveTheImportPriceIsBilledTruly) {
  // The chord is 0.3 x - 0.2, so idling looks as good as the real optimum: buy 2 kWh, then sell it.
  Street street;
  street.add({0, 0}, {0.2, 0.2}, {0.4, 0.4}).battery = lossless_battery(2, 2);
  const auto fleet = street.fleet();
  settle_at(*fleet, {0, 0});
  EXPECT_NEAR(fleet->proposal().relaxed_cost, -0.4, 1e-9);
  EXPECT_NEAR(fleet->proposal().bills, 0, 1e-9);
  EXPECT_EQ(fleet->proposal().inexact, 1);
  EXPECT_EQ(fleet->proposal().unfollowable, 0);

  const Schedules plan = settle_at(*fleet, {0, 0}, Modes::repair);
  EXPECT_THAT(row_of(plan.grid_kw), near({2, -2}));
  EXPECT_NEAR(fleet->proposal().bills, -0.4, 1e-9);
  EXPECT_NEAR(fleet->plan_alone().cost, -0.4, 1e-8);
}

TEST(HomeModes, AWarmStartKeepsItsModesWhereTheRelaxationFails) {
  const Street street = paid_to_import();
  const Schedules start = settle_at(*street.fleet(), {0, 0}, Modes::free);
  const auto fleet = street.fleet({.start = &start});
  EXPECT_THAT(row_of(settle_at(*fleet, {0, 0}).grid_kw), near({-1, 2}));
  EXPECT_EQ(fleet->proposal().inexact, 0);
}

TEST(HomeModes, TheChoiceIsNearTheBestOfAllModes) {
  constexpr int kSlots = 4;
  constexpr int kHomes = 300;
  Dice dice(11);
  const Street street = random_street(dice, kHomes, kSlots, 1);
  HomeSolver solver(kSlots, true);
  Series grid_kw(kSlots);
  std::vector<SlotMode> modes(kSlots);
  int best_found = 0;
  for (const Home& home : street.homes.list) {
    const Tariff& tariff = street.homes.tariffs[home.tariff];
    const Series price = dice.series(kSlots, -0.7, 0.1);
    const Series target = dice.series(kSlots, -3, 5);
    const Series ones(kSlots, 1);
    const StepCost cost{tariff.import_per_kwh.data(),
                        tariff.export_per_kwh.data(),
                        true,
                        home.battery.wear_per_kwh,
                        price.data(),
                        ones.data(),
                        ones.data(),
                        target.data(),
                        dice.pick({10, 100, 1000})};
    const auto true_cost = [&] {
      EXPECT_TRUE(solver.follow(grid_kw.data()));
      double total = cost.wear_per_kwh * solver.followed_discharge_kw();
      for (int slot = 0; slot < kSlots; ++slot) total += cost.of_grid(slot, grid_kw[slot]);
      return total;
    };
    const HomeModel model(home, street.homes.inverter, 0, 0.5);
    solver.take_up(model);
    double best = kNoLimit;
    for (int choice = 0; choice < 1 << (2 * kSlots); ++choice) {
      for (int slot = 0; slot < kSlots; ++slot) modes[slot] = (choice >> (2 * slot)) & 3;
      solver.step(cost, modes.data(), grid_kw.data());
      best = std::min(best, true_cost());
    }
    solver.choose_modes(cost, false, modes.data(), grid_kw.data());
    const double loss = true_cost() - best;
    EXPECT_NEAR(loss, 0, 5e-3) << home.id;
    best_found += loss < 1e-9 ? 1 : 0;
  }
  EXPECT_GE(best_found, 0.98 * kHomes);
}

}  // namespace
}  // namespace sunflock::internal
