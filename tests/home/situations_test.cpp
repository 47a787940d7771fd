// Homes and tariffs that users meet. Slots are one hour long.
#include "home/homes.hpp"

namespace sunflock::internal {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Schedules settled(const Street& street, Modes modes = Modes::keep) {
  return settle_at(*street.fleet(), Series(street.horizon.slots), modes);
}

TEST(HomeSituation, ABatteryBelowItsFloorGoesNoLower) {
  Street street;
  Battery& battery = street.add({2, 2}, {0.5, 0.1}, {0, 0}).battery = lossless_battery(10, 5, 1);
  battery.min_kwh = 2;
  EXPECT_THAT(row_of(settled(street).stored_kwh), near({1, 1}));
  EXPECT_THAT(street.fleet()->warnings(),
              ElementsAre(AllOf(HasSubstr("'h0'"), HasSubstr("start_kwh 1 is below min_kwh 2"))));
}

TEST(HomeSituation, ABatteryAboveItsCapacityGoesNoHigher) {
  Street street;
  street.add({2, 2}, {0.1, 0.5}, {0, 0}).battery = lossless_battery(10, 5, 10.2);
  street.homes.list[0].battery.end_kwh = 8.2;
  EXPECT_THAT(row_of(settled(street).stored_kwh), near({10.2, 8.2}));
  EXPECT_THAT(street.fleet()->warnings(), ElementsAre(HasSubstr("above battery_kwh 10")));
}

TEST(HomeSituation, AnEndOutOfReachIsApproachedAndOthersPlanAsUsual) {
  Street street;
  street.add({0, 0}, {0.1, 0.3}, {0, 0}).battery = lossless_battery(10, 2);
  street.homes.list[0].battery.end_kwh = 7;
  street.add({0, 2}, {0.1, 0.3}, {0, 0}).battery = lossless_battery(2, 2);
  const Schedules plan = settled(street);
  EXPECT_THAT(row_of(plan.stored_kwh, 0), near({2, 4}));
  EXPECT_THAT(row_of(plan.grid_kw, 1), near({2, 0}));
  EXPECT_THAT(street.fleet()->warnings(),
              ElementsAre(AllOf(HasSubstr("'h0'"), HasSubstr("3 kWh short"))));
}

TEST(HomeSituation, AReserveOutOfReachIsMetAsSoonAsItCanBe) {
  Street street;
  street.add({1, 1, 1}, {0.1, 0.2, 0.5}, {0, 0, 0}).battery = lossless_battery(10, 2);
  street.homes.list[0].battery.reserve_kwh = {3, 3, 2.5};
  EXPECT_THAT(row_of(settled(street).stored_kwh), near({2, 3.5, 2.5}));
  EXPECT_THAT(street.fleet()->warnings(),
              ElementsAre(AllOf(HasSubstr("slot 0"), HasSubstr("1 kWh short"))));
}

TEST(HomeSituation, ManyWarningsAreCounted) {
  Street street;
  for (int home = 0; home < 300; ++home) street.add({1}, {1}, {0}).battery.end_kwh = 1;
  const auto fleet = street.fleet();
  EXPECT_EQ(count(fleet->warnings()), 21);
  EXPECT_THAT(fleet->warnings().back(), HasSubstr("300 homes"));
}

TEST(HomeSituation, ALoadAboveTheLimitIsCoveredOrNamed) {
  Street street;
  Home& home = street.add({2, 6, 6}, {0.3, 0.1, 0.1}, {0, 0, 0});
  home.import_limit_kw = 5;
  home.battery = lossless_battery(10, 5);
  EXPECT_EQ(street.fleet()->outline().impossible, "");
  EXPECT_THAT(row_of(street.fleet()->proposal().grid_kw), near({4, 5, 5}));

  home.load_kw[0] = 3.5;  // Now only 1.5 of the 2 kWh can be stored first.
  street.horizon.stamps = {"06:00", "07:00", "08:00"};
  EXPECT_THAT(street.fleet()->outline().impossible,
              AllOf(HasSubstr("'h0'"), HasSubstr("import limit of 5 kW by 0.5 kW at 08:00")));
  home.battery = {};
  EXPECT_THAT(street.fleet()->outline().impossible, HasSubstr("by 1 kW at 07:00"));
}

TEST(HomeSituation, SolarIsCurtailedAtNegativePrices) {
  Street street;
  street.add({1, 1, 1}, {-0.1, 0.2, 0.2}, {-0.2, -0.1, 0.1}).pv_forecast_kw = {3, 3, 3};
  EXPECT_THAT(row_of(settled(street).pv_kw), near({0, 1, 3}));
}

TEST(HomeSituation, AnExportLimitOfZeroMeansNoExport) {
  Street street;
  Home& home = street.add({1, 1}, {0.2, 0.2}, {0.1, 0.1});
  home.pv_forecast_kw = {4, 4};
  home.export_limit_kw = 0;
  home.battery = lossless_battery(5, 5, 2);
  const Schedules plan = settled(street);
  EXPECT_THAT(row_of(plan.grid_kw), near({0, 0}));
  EXPECT_THAT(row_of(plan.stored_kwh), near({2, 2}));
}

TEST(HomeSituation, FlatPricesLeaveTheBatteryIdle) {
  Street street;
  street.add({1, 3, 2}, {0.2, 0.2, 0.2}, {0.2, 0.2, 0.2}).battery = lossless_battery(10, 5, 5);
  const Schedules plan = settled(street);
  EXPECT_EQ(row_of(plan.charge_kw), Series(3));
  EXPECT_EQ(row_of(plan.discharge_kw), Series(3));
}

TEST(HomeSituation, ABatteryWithoutPowerOrCapacityIsAConstant) {
  Street street;
  street.add({2}, {-0.2}, {-0.3}).battery = lossless_battery(10, 0, 4);
  street.add({3}, {-0.2}, {-0.3}).battery = lossless_battery(0, 5);
  EXPECT_EQ(street.fleet()->outline().weight_kw, Series(2));
  const Schedules plan = settled(street, Modes::repair);
  EXPECT_EQ(plan.stored_kwh(0, 0), 4);
  EXPECT_EQ(plan.grid_kw(1, 0), 3);
  EXPECT_DOUBLE_EQ(street.fleet()->plan_alone().cost, -1);
}

TEST(HomeSituation, WearStopsACycleThatDoesNotPay) {
  Street street;
  Battery& battery = street.add({0, 2}, {0.1, 0.3}, {0, 0}).battery = lossless_battery(2, 2);
  battery.wear_per_kwh = 0.21;
  EXPECT_THAT(row_of(settled(street).discharge_kw), near({0, 0}));
  battery.wear_per_kwh = 0.19;
  EXPECT_THAT(row_of(settled(street).discharge_kw), near({0, 2}));
}

TEST(HomeSituation, TheInverterIsRatedOnItsAcSideAndLosesAsItsModelSays) {
  Street street;
  Home& home = street.add({0, 9}, {0.1, 0.9}, {0, 0});
  home.battery = lossless_battery(20, 10);
  home.inverter_efficiency = 0.8;
  home.inverter_kw = 2;
  EXPECT_THAT(row_of(settled(street).grid_kw), near({2, 9 - 2 * 0.8 * 0.8}));
  street.homes.inverter = Inverter::one_way;
  EXPECT_THAT(row_of(settled(street).grid_kw), near({2, 7}));
}

TEST(HomeSituation, OtherUnitsGiveTheSamePlanScaled) {
  Dice dice(4);
  const Street street = random_street(dice, 20, 24, 20);
  Street scaled = street;
  const auto scale = [](Series& values, double factor) {
    for (double& value : values) value *= factor;
  };
  for (Tariff& tariff : scaled.homes.tariffs) {
    scale(tariff.import_per_kwh, 100);
    scale(tariff.export_per_kwh, 100);
  }
  for (Home& home : scaled.homes.list) {
    Battery& battery = home.battery;
    battery.wear_per_kwh *= 100;
    for (double* power :
         {&home.import_limit_kw, &home.export_limit_kw, &home.inverter_kw, &battery.capacity_kwh,
          &battery.start_kwh, &battery.end_kwh, &battery.charge_kw, &battery.discharge_kw}) {
      *power *= 1000;
    }
    for (Series* powers : {&home.load_kw, &home.pv_forecast_kw, &home.import_envelope_kw,
                           &home.export_envelope_kw, &battery.reserve_kwh}) {
      scale(*powers, 1000);
    }
  }
  const auto small = street.fleet();
  const auto large = scaled.fleet();
  small->respond(uniform_signal(*small, Series(24, -0.1), 0.1));
  large->respond(uniform_signal(*large, Series(24, -10), 10));
  for (int home = 0; home < 20; ++home) {
    Series grid_kw = row_of(large->proposal().grid_kw, home);
    scale(grid_kw, 1e-3);
    EXPECT_THAT(grid_kw, near(row_of(small->proposal().grid_kw, home)));
  }
}

}  // namespace
}  // namespace sunflock::internal
