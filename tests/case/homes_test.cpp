// The table of homes, their series and their tariffs.
#include "case/small_case.hpp"

namespace sunflock::internal {
namespace {

Case with_homes(const std::string& table, const Overrides& overrides = {}) {
  return SmallCase().with("homes.csv", table).read(overrides);
}

TEST(Homes, TakeDefaultsForWhatIsNotWritten) {
  const Case read = with_homes(
      "id,battery_kwh,start_kwh,export_limit_kw,wear_per_kwh,inverter_kw,charge_efficiency\na,10,4,"
      "0,0.02,3,90%\nb,,,,,,\n");
  const Home& home = read.homes.list[0];
  EXPECT_EQ(home.battery.end_kwh, 4);
  EXPECT_EQ(home.battery.discharge_kw, 5);
  EXPECT_EQ(home.battery.charge_efficiency, 0.9);
  EXPECT_EQ(home.battery.wear_per_kwh, 0.02);
  EXPECT_EQ(home.inverter_kw, 3);
  EXPECT_EQ(home.export_limit_kw, 0);
  EXPECT_EQ(read.homes.list[1].export_limit_kw, kNoLimit);
  EXPECT_EQ(read.homes.list[1].battery.charge_kw, 0);
  ASSERT_EQ(read.grid.feeder.buses.size(), 1U);
  EXPECT_EQ(home.site.bus, read.grid.feeder.buses[0].name);
}

TEST(Homes, FaultsNameTheHome) {
  EXPECT_REFUSED(with_homes("id\na\nb\na\n"), "homes.csv:4", "\"a\"", "line 2");
  EXPECT_REFUSED(with_homes("id,tariff\na,day\nb,dya\n"), "homes.csv:3", "\"b\"", "dya", "\"day\"");
  EXPECT_REFUSED(with_homes("id\na\nc\n"), "load.csv", "no load", "\"c\"");
  EXPECT_REFUSED(with_homes("id,batery_kwh\na,1\n"), "homes.csv:1", "did you mean battery_kwh");
  EXPECT_REFUSED(with_homes("id,battery_kwh\na,-1\n"), "homes.csv:2", "battery_kwh", "-1",
                 "at least 0");
}

TEST(Homes, ALikelyWrongUnitIsNamed) {
  EXPECT_REFUSED(with_homes("id,battery_kwh,charge_efficiency\na,10,95\n"), "percent", "0.95");
  EXPECT_REFUSED(with_homes("id,battery_kwh,start_kwh\na,10,50\n"), "start_kwh", "percent");
  EXPECT_EQ(with_homes("id,battery_kwh,start_kwh\na,10,10.4\n").homes.list[0].battery.start_kwh,
            10.4);
  EXPECT_TRUE(
      says(with_homes("id,battery_kwh,charge_kw\na,10,5000\n").warnings, {"\"a\"", "in W"}));
  EXPECT_TRUE(says(with_homes("id,battery_kwh,charge_kw\na,10000,5\n").warnings, {"in Wh"}));
  EXPECT_TRUE(says(SmallCase().read({"homes.load_kw=800"}).warnings, {"load", "in W"}));
  EXPECT_TRUE(says(SmallCase().read({"tariffs.day.import_per_kwh=28"}).warnings,
                   {"import_per_kwh", "cents"}));
}

TEST(Homes, ALargeLoadIsDoubtedOnlyWhereItsBusOrBatteryIsSmall) {
  const auto is_doubted = [](const char* kv, const char* own_kw, const char* battery_kwh) {
    const Case read =
        SmallCase()
            .with("lines.csv", fmt::format("from,to,r_ohm,x_ohm,load_kw\ns,e,0,0,{}\n", own_kw))
            .with("homes.csv", fmt::format("id,bus,battery_kwh\na,e,{}\n", battery_kwh))
            .read({"homes.load_kw=800", "feeder.file=lines.csv",
                   fmt::format("feeder.base_kv={}", kv)});
    return static_cast<bool>(says(read.warnings, {"load", "in W"}));
  };
  EXPECT_TRUE(is_doubted("0.4", "1", "0"));
  EXPECT_FALSE(is_doubted("0.4", "900", "0"));
  EXPECT_FALSE(is_doubted("11", "1", "500"));
  EXPECT_TRUE(is_doubted("11", "1", "10"));
}

TEST(Homes, AnyTextIsAName) {
  const std::string ids = "=1+1,<script>,\"a,b\",a.b *,Zoë";
  const Case read = SmallCase()
                        .with("homes.csv", "id\n=1+1\n<script>\n\"a,b\"\na.b *\nZoë\n")
                        .with("load.csv", hourly_table("time," + ids, "2024-01-12", 24,
                                                       [](LocalSeconds) { return "1,2,3,4,5"; }))
                        .read();
  std::string seen;
  for (const Home& home : read.homes.list) seen += fmt::format("{}:{} ", home.id, home.load_kw[0]);
  EXPECT_EQ(seen, "=1+1:1 <script>:2 a,b:3 a.b *:4 Zoë:5 ");
}

TEST(Homes, AccentedNamesMatchInAnyLetterCase) {
  const Case read = SmallCase()
                        .with("homes.csv", "id\nZoë\n")
                        .with("load.csv", hourly_table("TIME,ZOË", "2024-01-12", 24,
                                                       [](LocalSeconds) { return "3"; }))
                        .read();
  EXPECT_EQ(read.homes.list[0].load_kw[0], 3);
}

TEST(Homes, StandOnTheFeedersBusesAndPhases) {
  SmallCase small;
  small.with("lines.csv", "from,to,r_ohm,x_ohm\nsub,end,0.1,0.1\n")
      .with("homes.csv", "id,bus,phase\na,END,b\nb,sub,\n");
  const Overrides feeder = {"feeder.file=lines.csv", "feeder.base_kv=0.4", "feeder.source_bus=sub"};
  const CaseReader reader = small.reader(feeder);
  EXPECT_EQ(reader.read().homes.list[0].site, (Site{"end", Phases::abc}));
  EXPECT_EQ(reader.read({{"feeder.phases=3"}}).homes.list[0].site, (Site{"end", Phases::b}));
  EXPECT_TRUE(reader.read().grid.keep_ratings);
  EXPECT_FALSE(reader.read({{"feeder.ratings=false"}}).grid.keep_ratings);
  EXPECT_REFUSED(small.with("homes.csv", "id,bus\na,ends\n").read(feeder), "homes.csv:2", "\"a\"",
                 "ends", "no such bus");
}

TEST(HomeSeries, AGapInTheHorizonIsAnErrorWithItsTime) {
  for (const char* cell : {",,", ",NaN,", ",-,"}) {
    SmallCase small;
    EXPECT_REFUSED(small.with("load.csv", replaced(small.files["load.csv"], ",12,", cell)).read(),
                   "load.csv:2", "\"a\"", "2024-01-12T00:00:00+01:00");
  }
  EXPECT_REFUSED(SmallCase().with("load.csv", hourly_loads("2024-01-12", 20)).read(),
                 "2024-01-12T20:00");
  EXPECT_REFUSED(SmallCase().with("load.csv", hourly_loads("2024-01-11", 24)).read(),
                 "2024-01-12T00:00", "it has 2024-01-11");
}

TEST(HomeSeries, AHistoryGivesTheMeanOfItsLastDays) {
  const Case made = SmallCase().with("load.csv", hourly_loads("2024-01-01", 11 * 24)).read();
  EXPECT_DOUBLE_EQ(made.homes.list[0].load_kw[7], 8.07);  // The 5th to the 11th.
  EXPECT_TRUE(says(made.warnings, {"homes.load_kw", "2024-01-05 to 2024-01-11"}));

  const Case stated = SmallCase()
                          .with("load.csv", hourly_loads("2024-01-01", 13 * 24))
                          .read({"homes.load_kw=", "homes.load_history=load.csv",
                                 "homes.forecast_days=2", "market.known_until=2024-01-11T12:30"});
  EXPECT_DOUBLE_EQ(stated.homes.list[0].load_kw[7], 9.57);
}

TEST(HomeSeries, AHomeWithoutASolarColumnHasNoPanelsButAMisspeltOneIsAnError) {
  const auto solar = [](const std::string& name) {
    return hourly_table("time," + name, "2024-01-12", 24, [](LocalSeconds) { return "3"; });
  };
  const Case read = SmallCase().with("pv.csv", solar("B")).read({"homes.pv_forecast_kw=pv.csv"});
  EXPECT_TRUE(read.homes.list[0].pv_forecast_kw.empty());
  EXPECT_EQ(read.homes.list[1].pv_forecast_kw, Series(24, 3));
  EXPECT_REFUSED(SmallCase().with("pv.csv", solar("bb")).read({"homes.pv_forecast_kw=pv.csv"}),
                 "pv.csv", "\"bb\"", "did you mean \"b\"");
  EXPECT_EQ(with_homes("id,meter\nx,b\ny,b\n").homes.list[1].load_kw, Series(24, 2));
}

TEST(HomeSeries, EnvelopesAndReservesTakeTheirTightestValueInASlot) {
  const Case read =
      SmallCase()
          .with("limits.csv",
                "home,time,import_limit_kw,export_limit_kw\nb,2024-01-12 00:00,9,5\nb,2024-01-12 "
                "00:30,9,1.5\n")
          .with("port.csv", "time,limit_kw\n2024-01-12 00:00,40\n2024-01-12 00:30,50\n")
          .read({"horizon.slots=1", "homes.export_envelope_kw=limits.csv", "homes.reserve_kwh=[3]",
                 "feeder.import_limit_kw=port.csv", "feeder.export_limit_kw=0"});
  EXPECT_EQ(read.homes.list[0].export_envelope_kw, Series());
  EXPECT_EQ(read.homes.list[1].export_envelope_kw, Series{1.5});
  EXPECT_EQ(read.homes.list[0].battery.reserve_kwh, Series{3});
  EXPECT_EQ(read.homes.list[1].battery.reserve_kwh, Series());
  EXPECT_EQ(read.grid.import_limit_kw, Series{40});
  EXPECT_EQ(read.grid.export_limit_kw, Series{0});
}

TEST(Tariffs, FollowSeasonsDaysAndHolidays) {
  const CaseReader reader = SmallCase().reader(
      {"homes.load_kw=1", "horizon.slots=48",
       R"(tariffs.day.import_per_kwh={ "04-01" = 0.9, )"
       R"("11-01" = { weekday = { "07:00" = 0.3, "22:00" = 0.1 }, weekend = 0.2 } })"});
  const auto prices = [&](const Overrides& more) {
    return reader.read({more}).homes.tariffs[0].import_per_kwh;
  };
  EXPECT_EQ(prices({})[6], 0.1);
  EXPECT_EQ(prices({})[7], 0.3);
  EXPECT_EQ(prices({})[24 + 7], 0.2);
  EXPECT_EQ(prices({"horizon.holidays=[2024-01-12]"})[7], 0.2);
  EXPECT_EQ(prices({"horizon.start=2024-04-01"})[7], 0.9);
  EXPECT_EQ(prices({"tariffs.day.import_per_kwh.11-01.sat=0.5"})[24], 0.5);
  EXPECT_REFUSED(prices({"tariffs.day.import_per_kwh.11-01.weekend="}), "saturday");
  EXPECT_REFUSED(prices({"tariffs.day.import_per_kwh.25:00=1"}), "25:00");
}

TEST(Tariffs, MayFollowAPriceSeries) {
  const Case read = SmallCase().read(
      {R"(tariffs.day.export_per_kwh={ file = "prices.csv", factor = 2, add = -0.01 })"});
  EXPECT_DOUBLE_EQ(read.homes.tariffs[0].export_per_kwh[7], 2 * 0.1207 - 0.01);
}

}  // namespace
}  // namespace sunflock::internal
