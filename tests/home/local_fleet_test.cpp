// The fleet's side of the coordination, on cases worked by hand.

#include "engine/home/meter.hpp"
#include "home/homes.hpp"
#include "model/parallel.hpp"
#include "support/allocations.hpp"

namespace sunflock::internal {
namespace {

// Lossless, empty, 2 kWh and 2 kW; prices 0.10 then 0.30; load 0 then 2 kW.
Street buying_early() {
  Street street;
  street.add({0, 2}, {0.1, 0.3}, {0, 0}).battery = lossless_battery(2, 2);
  return street;
}

TEST(LocalFleet, OutlinesSitesInOrderOfAppearance) {
  Street street;
  street.margin = 0.25;
  street.add({3, 6}, {1, 1}, {0, 0}).power_factor = 0.6;
  street.add({1, 1}, {1, 1}, {0, 0}).pv_forecast_kw = {4, 0};
  Home& last = street.add({1, 1}, {1, 1}, {0, 0});
  last.site = street.homes.list[0].site;
  last.battery = lossless_battery(10, 5);
  const auto fleet = street.fleet();

  ASSERT_EQ(count(fleet->outline().sites), 2);
  EXPECT_EQ(fleet->outline().sites[1].bus, "h1");
  EXPECT_EQ(fleet->outline().weight_kw, (Series{5, 3}));
  EXPECT_THAT(row_of(fleet->outline().reactive_kvar), near({4, 8}));
  EXPECT_THAT(reactive_kvar(street.homes.list[0]), near({4, 8}));
  EXPECT_THAT(row_of(fleet->proposal().grid_kw, 0), near({4, 7}));
  EXPECT_THAT(row_of(fleet->proposal().grid_kw, 1), near({-2, 1}));
  EXPECT_DOUBLE_EQ(fleet->proposal().bills, 9 + 1 + 2);
  EXPECT_EQ(street.fleet({.equal_weights = true})->outline().weight_kw, (Series{1, 1}));
}

TEST(LocalFleet, StepsAndUpdatesWhatItWasGranted) {
  const Street street = buying_early();
  const auto fleet = street.fleet();
  // Shifting s saves 0.2 s and costs 2 * 0.4 / (2 * 2) s^2, so s = 0.5.
  PriceSignal signal = uniform_signal(*fleet, {0, 0}, 0.4);
  fleet->respond(signal);
  EXPECT_THAT(row_of(fleet->proposal().grid_kw), near({0.5, 1.5}));
  EXPECT_THAT(fleet->proposal().movement_kw, near({0.125, 0.125}));
  EXPECT_NEAR(fleet->proposal().bills, 0.5, 1e-12);

  // Granted is 1.6 x - 0.6 (0, 2) - 2 (0.1, 0) / 0.4 = (0.3, 1.2). With the penalty doubled,
  // 0.4 (s - 0.3) + 0.4 (s - 0.8) = 0.1, so s = 0.675.
  signal = uniform_signal(*fleet, {0.1, 0}, 0.8);
  signal.restart = false;
  signal.relaxation = 1.6;
  fleet->respond(signal);
  EXPECT_THAT(row_of(fleet->proposal().grid_kw), near({0.675, 1.325}));
}

TEST(LocalFleet, LeastCostCountsConstantHomesAndLeavesTheProposal) {
  Street street = buying_early();
  street.add({1, 1}, {0.2, 0.2}, {0, 0});
  const Site shared_site = street.homes.list[0].site;
  street.add({1, 0}, {0.2, 0.2}, {0, 0}).site = shared_site;
  const auto fleet = street.fleet();
  const Matrix before = fleet->proposal().grid_kw;
  const LeastCost least = fleet->least_cost(uniform_signal(*fleet, {0.05, 0.1}, 1).price_per_kwh);
  EXPECT_NEAR(least.relaxed, 2 * 0.15 + 0.55 + 0.25, 1e-12);
  EXPECT_EQ(least.fixed, least.relaxed);
  EXPECT_EQ(fleet->proposal().grid_kw, before);
}

TEST(LocalFleet, KeepsItsPlanThroughLaterRoundsAndAccountsForIt) {
  Street street = buying_early();
  street.homes.list[0].battery.wear_per_kwh = 0.02;
  street.add({1, 1}, {0.2, 0.2}, {0, 0});
  const auto fleet = street.fleet();
  const PriceSignal signal = uniform_signal(*fleet, {0, 0}, 0.36);  // As above, s = 0.18 / 0.36.
  fleet->respond(signal);
  EXPECT_NEAR(fleet->keep().wear_cost, 0.01, 1e-12);
  fleet->respond(signal);
  EXPECT_THAT(row_of(fleet->schedules().stored_kwh), near({0.5, 0}));

  const AloneOutcome alone = fleet->plan_alone();
  EXPECT_THAT(row_of(alone.grid_kw), near({2, 0}));
  EXPECT_NEAR(alone.cost, 0.24 + 0.4, 1e-8);
  EXPECT_NEAR(alone.losses, 0.5 - 0.2, 1e-8);  // The wear that is spared does not count.
  EXPECT_NEAR(alone.shifted_kwh, 3, 1e-7);
  EXPECT_THAT(fleet->shifted_kwh(), near({3, 0}));
  const auto figures = [&](int home) {
    const Account account = fleet->accounts()[home];
    return Series{account.bill, account.wear, account.bill_alone, account.wear_alone};
  };
  EXPECT_THAT(figures(0), near({0.5, 0.01, 0.2, 0.04}));
  EXPECT_THAT(figures(1), near({0.4, 0, 0.4, 0}));
}

TEST(LocalFleet, AloneSpreadsItsChargeOverEquallyCheapSlots) {
  Street street;
  street.add({1, 0, 3}, {0.1, 0.1, 0.3}, {0, 0, 0}).battery = lossless_battery(5, 5);
  EXPECT_THAT(row_of(street.fleet()->plan_alone().grid_kw), near({2, 2, 0}));
}

TEST(LocalFleet, AWarmStartIsTheProposalOrTheNearestThatCanBeFollowed) {
  const Street street = buying_early();
  Schedules start{.grid_kw = Matrix(1, 2, 1)};
  EXPECT_THAT(row_of(street.fleet({.start = &start})->proposal().grid_kw), near({1, 1}));
  start.grid_kw(0, 1) = 0;  // One kWh short, which the two slots share.
  EXPECT_THAT(row_of(street.fleet({.start = &start})->proposal().grid_kw), near({1.5, 0.5}));
}

// Everything that a run shows of itself.
std::vector<Series> transcript(const Street& street) {
  Dice dice(5);
  std::vector<Series> shown;
  const auto show = [&](const Matrix& values) {
    shown.emplace_back(values.values().begin(), values.values().end());
  };
  const auto fleet = street.fleet();
  for (const Modes modes : {Modes::keep, Modes::keep, Modes::repair, Modes::revise}) {
    PriceSignal signal = random_signal(dice, *fleet, -0.4);
    signal.restart = shown.empty();
    signal.modes = modes;
    fleet->respond(signal);
    const LeastCost least = fleet->least_cost(signal.price_per_kwh);
    show(fleet->proposal().grid_kw);
    shown.push_back(fleet->proposal().movement_kw);
    shown.push_back({fleet->proposal().relaxed_cost, least.relaxed, least.fixed});
    show(fleet->keep().grid_kw);
  }
  show(fleet->plan_alone().grid_kw);
  show(fleet->schedules().stored_kwh);
  return shown;
}

TEST(LocalFleet, GivesTheSameBytesOnAnyNumberOfThreads) {
  for (const int buses : {1, 7, 500}) {
    Dice dice(buses);
    const Street street = random_street(dice, 500, 24, buses);
    const std::vector<Series> on_all = transcript(street);
    const ThreadLimit one(1);
    EXPECT_TRUE(transcript(street) == on_all) << buses << " buses";
  }
}

TEST(LocalFleet, HomesThatShareASiteActAsTheyWouldApart) {
  Dice dice(3);
  const Street shared = random_street(dice, 100, 12, 3);
  Street apart = shared;
  for (Home& home : apart.homes.list) home.site.bus = home.id;
  const auto together = shared.fleet();
  const auto each = apart.fleet();
  for (int round = 0; round < 3; ++round) {
    const Series price = dice.series(12, 0, 0.3);
    for (LocalFleet* fleet : {together.get(), each.get()}) {
      PriceSignal signal = uniform_signal(*fleet, price, 0.1);
      signal.restart = round == 0;
      fleet->respond(signal);
    }
  }
  for (int site = 0; site < 3; ++site) {
    Series sum(12);
    for (int home = site; home < 100; home += 3) {
      for (int slot = 0; slot < 12; ++slot) sum[slot] += each->proposal().grid_kw(home, slot);
    }
    EXPECT_THAT(row_of(together->proposal().grid_kw, site), near(sum));
  }
}

TEST(LocalFleet, ARoundAllocatesNothing) {
  Dice dice(9);
  const Street street = random_street(dice, 300, 48, 20);
  const auto fleet = street.fleet();
  PriceSignal signal = random_signal(dice, *fleet, -0.5);
  const auto before = sunflock::testing::allocation_count();
  for (const Modes modes : {Modes::keep, Modes::repair, Modes::match, Modes::revise, Modes::free}) {
    signal.modes = modes;
    fleet->respond(signal);
    fleet->least_cost(signal.price_per_kwh);
    fleet->keep();
  }
  EXPECT_EQ(sunflock::testing::allocation_count(), before);
}

}  // namespace
}  // namespace sunflock::internal
