// The plant and perfect foresight, by hand.
#include <gtest/gtest.h>

#include "workflows/simulate/foresight.hpp"

namespace sunflock::internal {
namespace {

const Home kLossless{
    .battery = {.capacity_kwh = 10, .start_kwh = 5, .charge_kw = 3, .discharge_kw = 3}};

PlantStep follow(const Control& control, double load_kw, double sun_kw, double stored_kwh = 5) {
  return Plant(kLossless, Inverter::two_way).follow(control, {1, load_kw, sun_kw}, stored_kwh);
}

TEST(Plants, HoldTheMeterAtZeroWithinTheRange) {
  const Control range{.min_battery_kw = -1, .max_battery_kw = 2};
  EXPECT_EQ(follow(range, 0.5, 0).grid_kw, 0);
  EXPECT_EQ(follow(range, 2.5, 0).grid_kw, 1.5);
  EXPECT_EQ(follow(range, 1, 6).grid_kw, -3);
  EXPECT_EQ(follow(range, 1, 6, 9.5).grid_kw, -4.5);  // It fills.
}

TEST(Plants, AtAnExportLimitTheBatteryGivesWayBeforeTheSun) {
  const Control selling{.min_battery_kw = -3, .max_battery_kw = -3, .export_limit_kw = 2};
  EXPECT_EQ(follow(selling, 0, 1).battery_kw, -1);
  EXPECT_EQ(follow(selling, 0, 4).battery_kw, 2);
  const PlantStep strong = follow(selling, 0, 8);
  EXPECT_EQ(strong.pv_kw, 5);
  EXPECT_EQ(strong.grid_kw, -2);
  // A limit of 0 is for a negative price, and the range says how much to store.
  EXPECT_EQ(follow({.max_battery_kw = 1, .export_limit_kw = 0}, 1, 8).pv_kw, 2);
}

TEST(Plants, AnImportLimitComesBeforeTheRange) {
  const Control buying{
      .min_battery_kw = 3, .max_battery_kw = 3, .import_limit_kw = 2, .is_solar_off = true};
  EXPECT_EQ(follow(buying, 1, 0).battery_kw, 1);
  EXPECT_EQ(follow(buying, 4, 0).battery_kw, -2);
  EXPECT_EQ(follow(buying, 1, 5).pv_kw, 2);
}

// 2 kW from store is 2 / 0.8 kWh, and gives 1.8 kW at the meter.
TEST(Plants, LoseAndWearAsStated) {
  Home home = kLossless;
  home.inverter_efficiency = 0.9;
  home.battery.discharge_efficiency = 0.8;
  home.battery.wear_per_kwh = 0.05;
  const PlantStep done =
      Plant(home, Inverter::two_way)
          .follow({.min_battery_kw = -2, .max_battery_kw = -2}, {0.5, 1, 0, 0.3, 0.1}, 5);
  EXPECT_DOUBLE_EQ(done.stored_kwh, 5 - 0.5 * 2.5);
  EXPECT_NEAR(done.cost, 0.5 * (-0.8 * 0.1 + 2 * 0.05), 1e-15);
}

// From 5 kWh at 3 kW: it buys 3 at 0.10 and 1 at 0.20, and sells 3 at each of 0.90, 0.50 and 0.30.
TEST(PerfectForesight, BuysOnlyWhatItCanSellDearer) {
  const Plant plant(kLossless, Inverter::two_way);
  Foresight foresight = Foresight::starting(kLossless.battery);
  for (const double price : {0.2, 0.1, 0.9, 0.3, 0.5})
    foresight.step(plant, {1, 0, 0, price, price});
  EXPECT_NEAR(foresight.least_cost(), 0.3 + 0.2 - 3 * (0.9 + 0.5 + 0.3), 1e-12);
}

}  // namespace
}  // namespace sunflock::internal
