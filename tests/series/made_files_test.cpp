// Small synthetic files, each with values that can be checked by eye.
#include <fmt/core.h>

#include <cmath>

#include "io/series/home_series.hpp"
#include "io/series/prices.hpp"
#include "io/series/solar_history.hpp"
#include "support/refusal.hpp"

namespace sunflock::internal {
namespace {

using testing::says;

// Files a.csv, b.csv and so on, for a horizon in Berlin.
struct Made {
  FileSystem files;
  SeriesSource source{.key = "market.history", .default_zone = Zone::named("Europe/Berlin")};

  Made(std::initializer_list<std::string> contents) {
    FileSystem::MemoryFiles named;
    for (const std::string& content : contents) {
      source.paths.emplace_back(fmt::format("{:c}.csv", 'a' + named.size()));
      named[source.paths.back()] = content;
    }
    files = FileSystem(named);
  }

  std::string prices(PriceUse use = PriceUse::history) const {
    return shown(read_prices(files, source, use).per_kwh);
  }

  std::string homes(Quantity quantity = Quantity::load) const {
    const HomeSeries series = read_home_series(files, source, quantity);
    std::string text;
    for (std::size_t index = 0; index < series.names.size(); ++index)
      text += fmt::format("[{}] {}", series.names[index], shown(series.tracks[index]));
    return text;
  }

  // Each interval as its start in UTC, its minutes and its value.
  static std::string shown(const Track& track) {
    std::string text;
    for (std::size_t index = 0; index < track.values().size(); ++index) {
      const Interval& interval = track.intervals()[index];
      text += fmt::format("{}/{}={:g} ", format_clock(second_of_day(interval.start)),
                          interval.seconds / 60, track.values()[index]);
    }
    return text;
  }
};

TEST(Prices, EveryLayoutOfTimeAndUnitGivesTheSameIntervals) {
  for (const char* file :
       {"time,price_per_kwh\n2024-01-13T11:00:00Z,0.2\n2024-01-13T10:00:00Z,0.1\n",
        "time,price\n2024-01-13 11:00,0.1\n2024-01-13 12:00,0.2\n",
        "Time (UTC),Price (EUR/MWh),Volume\n13/01/2024 10:00,100,7\n13/01/2024 11:00,200,7\n",
        "interval_end,Price (c/kWh)\n1/13/2024 12:00 PM,10\n1/13/2024 1:00 PM,20\n",
        "date,time,price_per_mwh\n13.01.2024,11:00,100\n13.01.2024,12:00,200\n",
        "Prices per MWh\nDate;Hours;X\n2024-01-13;11 - 12;100,0\n2024-01-13;12 - 13;200,0\n",
        "from,to,value,unit\n2024-01-13 11:00,2024-01-13 11:59:59,100,EUR/MWh\n2024-01-13 "
        "12:00,2024-01-13 12:59:59,200,EUR/MWh\n",
        ",time,price\n0,45304.458333333,0.1\n1,45304.5,0.2\n",
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE\nX1,2024/01/13 "
        "21:00:00,9,100,TRADE\nX1,2024/01/13 22:00,9,200,TRADE\nX1,2024/01/13 23:00,9,300,PD\n"}) {
    EXPECT_EQ(Made{file}.prices(), "10:00/60=0.1 11:00/60=0.2 ") << file;
  }
}

TEST(Prices, EachEditionOfAMarketsDownloadKeepsItsOwnClock) {
  for (
      const char* file : {
          "MTU (CET/CEST),Area,Sequence,Day-ahead (EUR/MWh),Energy Price (EUR/MWh)\n"
          "13/01/2024 11:00:00 - 13/01/2024 12:00:00,BZN|ES,Without sequence,100,\n"
          "13/01/2024 12:00:00 - 13/01/2024 13:00:00,BZN|ES,Without sequence,200,\n",
          "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)\n"
          "13/01/2024 10:00:00 - 13/01/2024 11:00:00,BZN|AT,Sequence Sequence 2,90,\n"
          "13/01/2024 10:00:00 - 13/01/2024 11:00:00,BZN|AT,Sequence Sequence 1,100,\n"
          "13/01/2024 11:00:00 - 13/01/2024 12:00:00,BZN|AT,Sequence Sequence 1,200,\n",
          "Datum;Uhrzeit;Deutschland/Luxemburg[€/"
          "MWh]\n13.01.2024;11:00;100\n13.01.2024;12:00;200\n",
          "Date;Time of day;Germany/Luxembourg[€/MWh]\n"
          "Jan 13, 2024;11:00 AM;100\nJan 13, 2024;12:00 PM;200\n",
          "REGION,SETTLEMENTDATE,RRP,PERIODTYPE\nX1,2024/01/13 21:00,100,\nX1,2024/01/13 "
          "22:00,200,\n",
          "Settlement Date,Spot Price ($/MWh),Net Import (MW),Type\n13/01/2024 21:00,100,1,ACTUAL\n"
          "13/01/2024 22:00,200,1,ACTUAL\n13/01/2024 23:00,300,1,FORECAST\n",
          "Datum;von;Zeitzone von;Preis in "
          "ct/kWh\n13.01.2024;10:00;UTC;10\n13.01.2024;11:00;UTC;20\n",
          "time,tz,price\n2024-01-13 12:00,Europe/Athens,0.1\n2024-01-13 13:00,Europe/Athens,0.2\n",
          "Date,Auction\n,Price (EUR/MWh)\n2024-01-13T10:00Z,100\n2024-01-13T11:00Z,200\n",
          "2024-01-13T10:00Z,10:00,A,East,0.1\n2024-01-13T11:00Z,11:00,A,East,0.2\n",
      }) {
    Made made{file};
    made.source.default_zone = Zone::named("Asia/Tokyo");
    EXPECT_EQ(made.prices(), "10:00/60=0.1 11:00/60=0.2 ") << file;
  }
}

TEST(Prices, ARegionIsAWholeWordOfItsColumnAndIsNeverSwappedForAnother) {
  const auto prices = [](const char* columns, const char* cells, const char* region) {
    Made made{fmt::format("Delivery Start (CET);{}\n13.01.2024 11:00:00;{}\n", columns, cells)};
    made.source.region = region;
    return made.prices();
  };
  EXPECT_EQ(prices("SE3 Price (EUR);EE Price (EUR)", "100;200", "EE"), "10:00/30=0.2 ");
  EXPECT_REFUSED(prices("SE3 Price (EUR)", "100", "EE"), "\"EE\"", "SE3 Price");
}

TEST(Prices, ADownloadThatIsCutShortOrNoTableIsRefused) {
  EXPECT_REFUSED(Made{"SETTLEMENTDATE,RRP,PERIODTYPE\n2024/01/13 21:00,10"}.prices(), "a.csv:2");
  EXPECT_REFUSED(Made{"<?xml version=\"1.0\"?>\n<Prices/>\n"}.prices(), "a.csv", "XML", "CSV");
  EXPECT_REFUSED(Made{"{\"results\": []}"}.prices(), "a.csv", "JSON", "CSV");
}

TEST(Prices, StatedOptionsGoBeforeWhatTheFileSuggests) {
  Made made{"time,price\n03/04/2024 10:30,100\n03/04/2024 11:00,200\n"};
  EXPECT_REFUSED(made.prices(), "a.csv:2", "03/04/2024", R"(date_order = "day_first")");
  made.source.date_order = DateOrder::month_first;
  made.source.zone = Zone();
  made.source.stamps = StampSide::end;
  made.source.unit = "per_mwh";
  EXPECT_EQ(made.prices(), "10:00/30=0.1 10:30/30=0.2 ");
  EXPECT_EQ(
      format_day(day_of(read_prices(made.files, made.source, PriceUse::history).per_kwh.start())),
      "2024-03-04");
  EXPECT_REFUSED(Made{"time,price\n13/04/2024,1\n04/14/2024,2\n"}.prices(), "a.csv:3", "order");
}

TEST(Prices, ARepeatedHourIsToldApartByTheOrderOfTheRows) {
  const auto file = [](std::string header, std::initializer_list<const char*> rows) {
    for (const char* row : rows) header += fmt::format("\n2024-10-27 {}", row);
    return Made{header}.prices();
  };
  const std::string expected = "23:00/60=1 00:00/60=2 01:00/60=3 02:00/60=4 ";
  EXPECT_EQ(file("time,price", {"01:00,1", "02:00,2", "02:00,3", "03:00,4"}), expected);
  EXPECT_EQ(file("time,price", {"03:00,4", "02:00,3", "02:00,2", "01:00,1"}), expected);
  EXPECT_EQ(file("end,price", {"02:00,1", "02:00,2", "03:00,3", "04:00,4"}), expected);
  EXPECT_EQ(file("end,price", {"02:00,1", "03:00,2", "03:00,3", "04:00,4"}), expected);
  EXPECT_EQ(file("date,hour,price", {",2,1", ",3,2", ",4,3", ",5,4", ",25,9"}),
            expected + "22:00/60=9 ");
}

TEST(Prices, ASkippedHourShiftsNothing) {
  const std::string expected = "23:00/60=1 00:00/60=2 01:00/60=3 ";
  EXPECT_EQ(
      Made{"time,price\n2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 03:00,3\n"}.prices(),
      expected);
  EXPECT_EQ(
      Made{"end,price\n2024-03-31 01:00,1\n2024-03-31 03:00,2\n2024-03-31 04:00,3\n"}.prices(),
      expected);
  const Made other_clock{
      "time,price\n2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 02:00,9\n2024-03-31 "
      "03:00,3\n"};
  EXPECT_EQ(other_clock.prices(), expected);
  EXPECT_TRUE(says(
      read_prices(other_clock.files, other_clock.source, PriceUse::history).understanding.warnings,
      {"a.csv:4", "skips 02:00", "time_zone"}));
}

TEST(Prices, AMissingRowIsAGapButANewStepIsNot) {
  std::string file = "time,price\n";
  for (int minute = 0; minute < 1200; minute += minute < 900 ? 30 : 5) {
    if (minute != 60) file += fmt::format("2024-01-01T{}Z,1\n", format_clock(60 * minute));
  }
  EXPECT_TRUE(
      says(Made{file}.prices(), {"00:30/30=1 01:30/30=1", "14:30/30=1 15:00/5=1", "19:55/5=1"}));
}

TEST(Prices, OverlappingFilesMustAgree) {
  const std::string hourly = "time,price\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,2\n";
  EXPECT_EQ(
      (Made{"time,price\n2024-01-01T02:00Z,3\n2024-01-01T01:00Z,2\n2024-01-01T00:00Z,-\n", hourly}
           .prices()),
      "00:00/60=1 01:00/60=2 02:00/60=3 ");
  EXPECT_EQ((Made{hourly, "time,price\n2024-01-01T01:00Z,1.5\n2024-01-01T01:30Z,2.5\n"}.prices()),
            "00:00/60=1 01:00/30=1.5 01:30/30=2.5 ");
  EXPECT_REFUSED((Made{hourly, "time,price\n2024-01-01T01:00Z,5\n2024-01-01T02:00Z,3\n"}.prices()),
                 "b.csv:2", "a.csv:3", "two different values");
  EXPECT_REFUSED((Made{hourly, "time,price\n2024-01-01T01:00Z,2\n2024-01-01T01:30Z,3\n"}.prices()),
                 "two different values");
}

TEST(Prices, MmsLeavesOutInterventionsForecastsAndOtherRegions) {
  Made made{
      "C,X\nI,DISPATCH,CASE,1,SETTLEMENTDATE,RUNNO\nD,DISPATCH,CASE,1,2024/01/01 10:05:00,1\n"
      "I,DISPATCH,PRICE,4,SETTLEMENTDATE,REGIONID,INTERVENTION,RRP\n"
      "D,DISPATCH,PRICE,4,2024/01/01 10:05:00,A1,0,100\nD,DISPATCH,PRICE,4,2024/01/01 "
      "10:05:00,A1,1,900\n"
      "D,DISPATCH,PRICE,4,2024/01/01 10:05:00,B1,0,700\nD,DISPATCH,PRICE,4,2024/01/01 "
      "10:10:00,A1,0,200\n"
      "I,PREDISPATCH,REGION_PRICES,1,REGIONID,RRP,DATETIME\nD,PREDISPATCH,REGION_PRICES,1,A1,300,"
      "2024/01/01 11:00:00\nC,END\n"};
  EXPECT_REFUSED(made.prices(), "A1, B1", "market.region");
  made.source.region = "C1";
  EXPECT_REFUSED(made.prices(), "C1", "only for A1, B1");
  made.source.region = "a1";
  EXPECT_EQ(made.prices(), "00:00/5=0.1 00:05/5=0.2 ");
  EXPECT_EQ(made.prices(PriceUse::forecast), "00:00/5=0.1 00:05/5=0.2 00:30/30=0.3 ");
}

TEST(Prices, ABadCellNeverChangesWhatIsRead) {
  EXPECT_REFUSED(Made{"time,import price,export price\n2024-01-01T00:00Z,about 3,1\n"}.prices(),
                 "a.csv:2", "about 3");
  EXPECT_REFUSED(Made{"SETTLEMENTDATE,RRP,PERIODTYPE\n2024/01/01 00:30,1,TRADE.\n"}.prices(),
                 "a.csv:2", "TRADE.");
}

TEST(Track, ResamplesByTimeAndStopsAtAGap) {
  const Track track({{0, 600}, {600, 1200}, {1800, 3600}, {7200, 1800}}, {3, 6, 7, 8});
  const std::vector<UnixSeconds> starts = {0, 1800, 3600, 5400};
  std::vector<double> values(4);
  EXPECT_EQ(track.fill(starts, 1800, values), 3U);
  EXPECT_EQ(std::vector(values.begin(), values.begin() + 3), (std::vector<double>{5, 7, 7}));
  track.fill(starts, 1800, values, Combine::least);
  EXPECT_EQ(values[0], 3);
}

TEST(SolarHistory, LeavesOutADayThatLacksAValueInSunshine) {
  const Made made{
      "Datum;Uhrzeit;8:00 Uhr Prognose [MW];Online Hochrechnung [MW]\n01.06.2024;12:00 - "
      "12:15;40;30\n01.06.2024;12:15 - 12:30;50;-\n"
      "02.06.2024;01:00 - 01:15;;\n02.06.2024;12:00 - 12:15;60;45\n"};
  const SolarHistory history = read_solar_history(made.files, made.source);
  ASSERT_EQ(history.samples.size(), 1U);
  EXPECT_EQ(history.samples[0].actual, 45);
  EXPECT_EQ(Zone().format(history.samples[0].end), "2024-06-02T10:15:00+00:00");
  EXPECT_TRUE(says(history.understanding.warnings, {"2024-06-01"}));
}

TEST(SolarHistory, ADateAloneMayHaveManySamples) {
  const Made made{"date,forecast,actual\n2024-06-02,6,5\n2024-06-01,4,3\n2024-06-01,5,5\n"};
  const SolarHistory history = read_solar_history(made.files, made.source);
  ASSERT_EQ(history.samples.size(), 3U);
  EXPECT_EQ(made.source.default_zone.format(history.samples[0].end), "2024-06-02T00:00:00+02:00");
}

TEST(SolarHistory, ADateHoldsForTheUndatedRowsBelowIt) {
  const Made made{
      "Datum;Position;prognostiziert in MW;tatsächlich in MW\n"
      "13.06.2024;1;5;4\n;2;6;7\n14.06.2024;1;8;9\n"};
  const SolarHistory history = read_solar_history(made.files, made.source);
  ASSERT_EQ(history.samples.size(), 3);
  EXPECT_EQ(history.samples[1].actual, 7);
  EXPECT_EQ(made.source.default_zone.format(history.samples[1].end), "2024-06-14T00:00:00+02:00");
}

TEST(SolarHistory, NeedsOneUnit) {
  const Made made{"forecast_kw,Actual (W)\n1,900\n"};
  EXPECT_REFUSED(read_solar_history(made.files, made.source), "a.csv:1", "in kW", "in W");
}

TEST(HomeSeries, WideAndLongTablesAgreeInAnyUnit) {
  const std::string expected = "[a] 00:00/30=1 00:30/30=2 [b] 00:00/30=3 00:30/30=4 ";
  for (const char* file :
       {"time,a,b\n2024-01-01T00:30Z,2,4\n2024-01-01T00:00Z,1,3\n2024-01-01T00:00Z,1,3\n",
        "time,a,Remarks,b\n2024-01-01T00:00Z,1,checked,3\n2024-01-01T00:30Z,2,,4\n",
        "time,a (kWh),b [W]\n2024-01-01T00:00Z,0.5,3000\n2024-01-01T00:30Z,1,4000\n",
        "home,time,load_kwh,pv_kwh\na,2024-01-01T00:00Z,0.5,9\nb,2024-01-01T00:00Z,1.5,9\na,2024-"
        "01-01T00:30Z,1,9\nb,2024-01-01T00:30Z,2,9\n",
        "time,id,kW\n2024-01-01T00:00Z,a,1\n2024-01-01T00:30Z,a,2\n2024-01-01T00:00Z,b,3\n2024-01-"
        "01T00:30Z,b,4\n"}) {
    EXPECT_EQ(Made{file}.homes(), expected) << file;
  }
  EXPECT_EQ((Made{"time,load_kw\n2024-01-01T00:00Z,1\n2024-01-01T00:30Z,2\n",
                  "time,load_kw\n2024-01-01T00:00Z,3\n2024-01-01T00:30Z,4\n"}
                 .homes()),
            expected);
  EXPECT_REFUSED(Made{"time,a,a\n2024-01-01T00:00Z,1,2\n"}.homes(), "occurs twice");
}

TEST(HomeSeries, TheUnitIsFoundWhereverTheFileNamesIt) {
  // The lines above the data, and what follows the time in each of two half hours.
  for (const auto& [head, cells] : std::vector<std::pair<const char*, const char*>>{
           {"time,home,Energy (kWh per slot)", "a,0.5"},
           {"time,home,kWh consumed", "a,0.5"},
           {"time,home,loadKWh", "a,0.5"},
           {"time,home,value,unit", "a,500,Wh"},
           {"time (kWh),a", "0.5"},
           {"time,a\n,kWh", "0.5"},
           {"Load in W\ntime,a", "1000"},
           {"Load in kW behind a 10 kWh battery\ntime,a", "1"},
           {"12 W Street\ntime,a", "1"},
           {"Start,Consumption (kWh),Estimated Cost (p)", "0.5,14"},
           {"", "1"}}) {
    const std::string file =
        fmt::format("{0}\n2024-01-01T00:00Z,{1}\n2024-01-01T00:30Z,{1}\n", head, cells);
    EXPECT_EQ(Made{file}.homes(), "[a] 00:00/30=1 00:30/30=1 ") << file;
  }
  EXPECT_REFUSED(Made{"time,value,unit\n2024-01-01T00:00Z,1,kWh\n2024-01-01T00:30Z,1,Wh\n"}.homes(),
                 "a.csv:3", "kWh");
}

TEST(HomeSeries, AusgridsColumnsAreNamedByTheirEnds) {
  const std::string rows = "\n7,GC,1/07/2012,12,24\n7,CL,1/07/2012,12,0\n";
  EXPECT_EQ(Made{"Customer,Consumption Category,date,12:00,0:00" + rows}.homes(),
            "[7] 14:00/720=2 02:00/720=2 ");
  EXPECT_REFUSED(Made{"Customer,Consumption Category,date,0:00,8:00,16:00" + rows}.homes(),
                 "named by its end");
}

TEST(HomeSeries, Nem12SumsChannelsAndKeepsNullReadingsMissing) {
  const std::string head = "100,NEM12,202401030000,A,B\n200,M,E1E2B1,1,E1,,,kWh,720,\n";
  const Made made{head +
                  "300,20240102,12,24,A\n200,M,E1E2B1,2,E2,,,Wh,480,\n300,20240102,8000,0,0,A\n"
                  "200,M,E1E2B1,3,B1,,,kWh,720,\n300,20240102,6,0,V\n400,1,1,A\n400,2,2,N\n900\n"};
  EXPECT_EQ(made.homes(),
            "[M] 14:00/240=2 18:00/240=2 22:00/240=1 02:00/240=2 06:00/240=2 10:00/240=2 ");
  EXPECT_EQ(made.homes(Quantity::solar), "[M] 14:00/720=0.5 02:00/720=nan ");
  EXPECT_TRUE(says(read_home_series(made.files, made.source, Quantity::load).understanding.warnings,
                   {"net meter"}));
  EXPECT_REFUSED(Made{head + "300,20240102,1,2,3,A\n"}.homes(), "a.csv:3", "2 readings");
  EXPECT_REFUSED(Made{head + "300,20240102,1,2,A\n300,20240102,1,3,A\n"}.homes(), "a.csv:4",
                 "line 3");
}

}  // namespace
}  // namespace sunflock::internal
