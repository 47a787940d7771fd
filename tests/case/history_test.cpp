// Which days of history a case uses, and how they meet the horizon's clock.
#include "case/small_case.hpp"

namespace sunflock::internal {
namespace {

using Days = std::vector<std::string>;

TEST(History, IsTheLastWholeDaysThatAreKnown) {
  const Case read = SmallCase().read({"market.history_days=2"});
  EXPECT_EQ(read.market.days, (Days{"2024-01-10", "2024-01-11"}));
  EXPECT_DOUBLE_EQ(read.market.prices_per_kwh(1, 7), 0.1107);
  EXPECT_DOUBLE_EQ(read.market.floor_per_kwh, 0.10);
  EXPECT_DOUBLE_EQ(read.market.cap_per_kwh, 0.1123);
  EXPECT_EQ(read.warnings, Days());
  EXPECT_EQ(SmallCase().read({"market.known_until=2024-01-11T12:30:00"}).market.days.back(),
            "2024-01-10");
}

TEST(History, StartsAtTheHorizonsClockTimeAndIsAsLong) {
  const Case read = SmallCase()
                        .with("load.csv", hourly_loads("2024-01-12", 72))
                        .read({"horizon.start=2024-01-12T12:30:00", "horizon.slots=48"});
  EXPECT_EQ(read.market.days.back(), "2024-01-10");
  const auto last = read.market.prices_per_kwh.row(read.market.prices_per_kwh.rows() - 1);
  EXPECT_DOUBLE_EQ(last[0], (0.1012 + 0.1013) / 2);
  EXPECT_DOUBLE_EQ(last[47], (0.1211 + 0.1212) / 2);
}

TEST(History, WarnsOfFewerDaysAndRefusesNone) {
  EXPECT_TRUE(says(SmallCase().read({"market.history_days=30"}).warnings, {"only 11 days", "30"}));
  EXPECT_REFUSED(SmallCase().read({"market.known_until=2024-01-01T23:00:00"}), "prices.csv",
                 "no whole day");
}

TEST(History, LeavesOutADayWithAMissingPrice) {
  const std::string stamp = "2024-01-10T00:00:00+01:00,";
  for (const std::string& row : {stamp + "\n", stamp + "NaN\n", stamp + "-\n", std::string()}) {
    SmallCase small;
    const Case read =
        small.with("prices.csv", replaced(small.files["prices.csv"], stamp + "0.1\n", row))
            .read({"market.history_days=2"});
    EXPECT_EQ(read.market.days, (Days{"2024-01-09", "2024-01-11"}));
    EXPECT_TRUE(says(read.warnings, {"left out", "2024-01-10"}));
  }
}

TEST(History, APriceOutsideFloorAndCapIsNamed) {
  EXPECT_REFUSED(SmallCase().read({"market.cap_per_kwh=0.105"}), "prices.csv:242",
                 "2024-01-11T00:00", "0.11", "cap_per_kwh");
  EXPECT_REFUSED(SmallCase().read({"market.cap_per_kwh=15", "market.price_factor=1000"}),
                 "per MWh");
  EXPECT_DOUBLE_EQ(SmallCase().read({"market.price_factor=2"}).market.prices_per_kwh(0, 0), 0.02);
}

TEST(History, MovesToTheForecastWithinFloorAndCap) {
  // The days are 10.hh and 11.hh, and the forecast 12.hh, in hundredths.
  const Case read = SmallCase().read(
      {"market.history_days=2", "market.forecast=prices.csv", "market.cap_per_kwh=0.126"});
  EXPECT_DOUBLE_EQ(read.market.prices_per_kwh(0, 3), 0.1153);
  EXPECT_DOUBLE_EQ(read.market.prices_per_kwh(1, 3), 0.1253);
  EXPECT_EQ(read.market.prices_per_kwh(1, 23), 0.126);
}

TEST(ClockChange, InTheHorizonKeepsBandsAndHistoryOnTheClock) {
  const Case spring = SmallCase()
                          .with("prices.csv", hourly_prices("2024-03-30", 24))
                          .with("load.csv", hourly_loads("2024-03-31", 23))
                          .read({"horizon.start=2024-03-31", "horizon.slot_minutes=30"});
  ASSERT_EQ(spring.horizon.slots, 46);
  EXPECT_EQ(spring.horizon.stamps[4], "2024-03-31T03:00:00+02:00");
  EXPECT_DOUBLE_EQ(spring.market.prices_per_kwh(0, 4), 0.3003);
  EXPECT_EQ(spring.homes.tariffs[0].import_per_kwh[11], 0.1);
  EXPECT_EQ(spring.homes.tariffs[0].import_per_kwh[12], 0.3);

  const Case autumn = SmallCase()
                          .with("prices.csv", hourly_prices("2024-10-26", 24))
                          .with("load.csv", hourly_loads("2024-10-27", 25))
                          .read({"horizon.start=2024-10-27", "horizon.slot_minutes=30"});
  ASSERT_EQ(autumn.horizon.slots, 50);
  EXPECT_DOUBLE_EQ(autumn.market.prices_per_kwh(0, 4), 0.2602);
  EXPECT_DOUBLE_EQ(autumn.market.prices_per_kwh(0, 6), 0.2602);
  EXPECT_EQ(autumn.homes.tariffs[0].import_per_kwh[15], 0.1);
  EXPECT_EQ(autumn.homes.tariffs[0].import_per_kwh[16], 0.3);
}

TEST(ClockChange, InTheHistoryShiftsNoLaterDay) {
  const Case spring = SmallCase()
                          .with("prices.csv", hourly_prices("2024-03-30", 71))
                          .with("load.csv", hourly_loads("2024-04-02", 24))
                          .read({"horizon.start=2024-04-02"});
  ASSERT_EQ(spring.market.days, (Days{"2024-03-30", "2024-03-31", "2024-04-01"}));
  EXPECT_DOUBLE_EQ(spring.market.prices_per_kwh(1, 2), 0.3103);
  EXPECT_DOUBLE_EQ(spring.market.prices_per_kwh(1, 18), 0.3118);
  EXPECT_DOUBLE_EQ(spring.market.prices_per_kwh(2, 18), 0.0118);

  const Case autumn = SmallCase()
                          .with("prices.csv", hourly_prices("2024-10-27", 49))
                          .with("load.csv", hourly_loads("2024-10-29", 24))
                          .read({"horizon.start=2024-10-29"});
  EXPECT_DOUBLE_EQ(autumn.market.prices_per_kwh(0, 18), 0.2718);
  EXPECT_DOUBLE_EQ(autumn.market.prices_per_kwh(1, 18), 0.2818);
}

TEST(CaseReader, ReadsAnotherDayAndWhatCameOfIt) {
  const CaseReader reader = SmallCase()
                                .with("solar.csv",
                                      "time,forecast,actual\n2024-01-04T12:00Z,1,0\n2024-01-04T13:"
                                      "00Z,100,75\n2024-01-05T13:00Z,100,50\n")
                                .reader({"solar.history=solar.csv"});
  const Zone zone = Zone::named(reader.horizon().time_zone);
  ReadOptions options{.start = parse_time("2024-01-06", zone, "day"),
                      .known_until = parse_time("2024-01-05 12:30", zone, "due")};
  EXPECT_REFUSED(reader.read(options), "load.csv", "2024-01-06T00:00");
  options.reuse_series = true;
  const Case read = reader.read(options);
  EXPECT_EQ(read.market.days.back(), "2024-01-04");
  EXPECT_DOUBLE_EQ(read.homes.list[0].load_kw[5], 12.05);
  EXPECT_EQ(read.solar.shortfalls, Series{0.25});
  EXPECT_TRUE(says(read.warnings, {"homes.load_kw", "reused"}));

  const Hindsight hindsight = reader.hindsight(options);
  EXPECT_DOUBLE_EQ(hindsight.prices_per_kwh.value().at(5), 0.0605);
  EXPECT_EQ(hindsight.shortfalls, Series{0.5});
  EXPECT_FALSE(reader.hindsight({.overrides = {"horizon.start=2024-01-14"}}).prices_per_kwh);
}

TEST(CaseReader, DescribesWhatItUnderstood) {
  EXPECT_TRUE(says(SmallCase().reader().describe().description,
                   {"24 slots of 60 minutes", "Europe/Berlin", "table of time and price",
                    "unit: per kWh", "11 days used, 2024-01-01 to 2024-01-11", "none left out",
                    "2 homes, 1 with a battery", "charge_efficiency 0.95"}));
}

}  // namespace
}  // namespace sunflock::internal
