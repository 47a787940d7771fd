// A planner that is kept, and a case that moves through time.
#include "workflows/planning/planner.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "planning/small_cases.hpp"
#include "support/refusal.hpp"
#include "workflows/planning/plan_fleet.hpp"
#include "workflows/planning/rolling_case.hpp"
#include "workflows/planning/slot_shift.hpp"

namespace sunflock::internal {
namespace {

Series numbered(int slots) {
  Series values(slots);
  for (int slot = 0; slot < slots; ++slot) values[slot] = slot;
  return values;
}

TEST(SlotShift, RepeatsByClockTimeOrElseTheNearestSlot) {
  const Horizon day{.start = 0, .slots = 4, .slot_minutes = 360};
  EXPECT_EQ(SlotShift(day, {6 * 3600, 4, 360})(numbered(4)), (Series{1, 2, 3, 0}));
  EXPECT_EQ(SlotShift(day, {-6 * 3600, 2, 360})(numbered(4)), (Series{3, 0}));
  EXPECT_EQ(SlotShift(day, {10 * kDaySeconds + 9 * 3600, 3, 180})(numbered(4)), (Series{1, 2, 2}));
  EXPECT_EQ(SlotShift({0, 3, 60}, {3600, 3, 60})(numbered(3)), (Series{1, 2, 2}));
  EXPECT_EQ(SlotShift(day, day)(Series()), Series());
}

// Berlin's clocks went forwards on 31 March 2024, so its noon came 23 hours after the one before.
TEST(SlotShift, FollowsAChangeOfClock) {
  const Zone zone = Zone::named("Europe/Berlin");
  const Horizon before{parse_time("2024-03-30T00:00", zone, ""), 24, 60};
  const Horizon after{parse_time("2024-03-31T12:00", zone, ""), 1, 60};
  EXPECT_EQ(SlotShift(before, after, zone)(numbered(24)), Series{12});
}

Case random_fleet(std::mt19937& random) {
  const auto uniform = [&](double most) {
    return most * static_cast<double>(random() % 1000) / 1000;
  };
  Series prices(12);
  for (double& price : prices) price = 0.02 + uniform(0.3);
  Case problem = bare_case(prices);
  problem.horizon.slot_minutes = 120;
  problem.solver.gap = 1e-4;
  problem.grid.import_limit_kw.assign(12, 14);
  for (int index = 0; index < 8; ++index) {
    Series load_kw(12);
    for (double& kw : load_kw) kw = uniform(1.5);
    Battery& battery = add_home(problem, problem.grid.feeder.buses[0].name, load_kw).battery;
    battery = ideal_battery(2 + uniform(10), 1 + uniform(2));
    battery.charge_efficiency = battery.discharge_efficiency = 0.95;
  }
  return problem;
}

// Each objective must lie above the other's proven bound.
void expect_same_optimum(const Summary& warm, const Summary& cold) {
  ASSERT_EQ(warm.status, Status::optimal);
  ASSERT_EQ(cold.status, Status::optimal);
  const double slack = 1e-4 * std::abs(cold.objective);
  EXPECT_GE(warm.objective, cold.lower_bound.value() - slack);
  EXPECT_GE(cold.objective, warm.lower_bound.value() - slack);
}

TEST(Planner, FindsTheColdOptimumAtEachTurnInFewerRounds) {
  int warm_rounds = 0;
  int cold_rounds = 0;
  for (int seed = 1; seed <= 4; ++seed) {
    std::mt19937 random(seed);
    RollingCase rolling(std::make_shared<Case>(random_fleet(random)));
    Planner planner;
    rolling.follow(planner.solve(*rolling.current()));
    for (int turn = 0; turn < 12; ++turn) {
      rolling.move_to(rolling.current()->horizon.slot_start(1));
      rolling.set_home("h3", "start_kwh", 0.1 * turn);
      const Plan warm = planner.solve(*rolling.current());
      const Plan cold = plan_case(*rolling.current());
      expect_same_optimum(warm.summary, cold.summary);
      warm_rounds += warm.summary.rounds;
      cold_rounds += cold.summary.rounds;
      rolling.follow(warm);
    }
  }
  EXPECT_LT(warm_rounds, cold_rounds);
}

TEST(Planner, TakesAnotherFleetHorizonOrFeeder) {
  std::mt19937 random(1);
  Case problem = random_fleet(random);
  Planner planner;
  planner.solve(problem);
  problem.homes.list.pop_back();
  EXPECT_EQ(planner.solve(problem).schedules.grid_kw, plan_case(problem).schedules.grid_kw);

  problem.grid.feeder.sources[0].voltage_pu = 1.05;
  EXPECT_NEAR(planner.solve(problem).summary.max_voltage_pu, 1.05, 1e-9);

  Case shorter = bare_case({0.1, 0.3});
  for (const Home& home : problem.homes.list) add_home(shorter, home.site.bus, {1, 1});
  EXPECT_NEAR(planner.solve(shorter).summary.objective, 7 * 0.4, 1e-6);
}

TEST(FeederTrees, HoldNothingOfTheirGrid) {
  Grid grid = testing::bare_grid(1, 0.4);
  grid.parts = {{.name = "north", .import_limit_kw = {5, 5}}};
  grid.feeder.buses[0].part = 0;
  const FeederTrees trees(grid, std::vector<Site>{{grid.feeder.buses[0].name}});
  grid.parts[0].import_limit_kw[1] = 9;
  EXPECT_EQ(trees.whole()[0].import_limit_kw[1], 5);
  EXPECT_EQ(trees.reduced()[0].import_limit_kw[1], 5);
}

class Rolling : public ::testing::Test {
 protected:
  static std::shared_ptr<const Case> two_homes() {
    Case problem = bare_case({0.1, 0.3});
    problem.horizon.slot_minutes = 720;
    const std::string bus = problem.grid.feeder.buses[0].name;
    add_home(problem, bus, {0, 1}).battery = ideal_battery(6, 1);
    add_home(problem, bus, {1, 1});
    return std::make_shared<Case>(std::move(problem));
  }

  std::shared_ptr<const Case> first = two_homes();
  RollingCase rolling{first};
};

TEST_F(Rolling, CarriesTheBatteriesAndNamesWhatRepeats) {
  rolling.follow(plan_case(*first));  // It fills in the cheap slot.
  EXPECT_EQ(rolling.repetition_warning(), "");
  rolling.move_to(12 * kHourSeconds);
  const Home home = rolling.current()->homes.list[0];
  EXPECT_NEAR(home.battery.start_kwh, 6, 1e-4);
  EXPECT_EQ(home.load_kw, (Series{1, 0}));
  EXPECT_EQ(rolling.current()->market.prices_per_kwh(0, 0), 0.3);
  EXPECT_EQ(first->homes.list[0].load_kw, (Series{0, 1}));
  EXPECT_TRUE(rolling.repetition_warning().ends_with("load_kw of 1 home, the market's prices"));

  const std::shared_ptr<const Case> moved = rolling.current();
  rolling.set_home_series("h0", "load_kw", Series{2, 3});
  rolling.set_prices(Series{20, 0.1, 0.2, 0.2});
  EXPECT_EQ(rolling.repetition_warning(), "");
  EXPECT_EQ(rolling.current()->market.cap_per_kwh, 20);
  EXPECT_EQ(moved->homes.list[0].load_kw, (Series{1, 0}));
}

TEST_F(Rolling, RefusesBadInputAndChangesNothing) {
  EXPECT_REFUSED(rolling.move_to(60), "720-minute slots");
  EXPECT_REFUSED(rolling.move_to(-kDaySeconds), "later");
  EXPECT_REFUSED(rolling.set_home("h9", "start_kwh", 1), "no home \"h9\"");
  EXPECT_REFUSED(rolling.set_home("h0", "strat_kwh", 1), "nearest is \"start_kwh\"");
  EXPECT_REFUSED(rolling.set_home("h0", "start_kwh", 80), "at most battery_kwh");
  EXPECT_REFUSED(rolling.set_home("h0", "start_kwh", NAN), "start_kwh", "h0");
  EXPECT_REFUSED(rolling.set_home("h0", "battery_kwh", 0), "above 0");
  EXPECT_REFUSED(rolling.set_home("h1", "start_kwh", 1), "no battery");
  EXPECT_REFUSED(rolling.set_home_series("h0", "load_kw", Series{1}), "each of the 2 slots");
  EXPECT_REFUSED(rolling.set_home_series("h0", "pv_forecast_kw", Series{1, -1}), "at least 0");
  EXPECT_REFUSED(rolling.set_home("h0", "load_kw", 1), "is a series");
  EXPECT_REFUSED(rolling.set_home_series("h0", "end_kwh", Series{1, 1}), "not a series");
  EXPECT_REFUSED(rolling.set_tariff("day", Series{1, 1}, Series{0, 0}), "\"free\"");
  EXPECT_REFUSED(rolling.set_prices(Series{1, 2, 3}), "series of 2 slots");
  EXPECT_REFUSED(rolling.set_port_limits(Series{5, 5}, Series{-5, 5}), "export_limit_kw");
  EXPECT_EQ(rolling.current(), first);
}

}  // namespace
}  // namespace sunflock::internal
