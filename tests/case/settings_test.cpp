// Keys, overrides, sections read alone, and the reference cases.
#include <ctime>

#include "case/small_case.hpp"
#include "io/case/sections.hpp"
#include "support/scratch_folder.hpp"
#include "support/shared_data.hpp"

namespace sunflock::internal {
namespace {

TEST(Settings, OverridesAreTypedLikeToml) {
  const Case read = SmallCase().read(
      {"solver.network=cone", "solver.method=\"paper\"", "solver.rho=.5", "solver.max_rounds=1e3",
       "envelopes.write=true", "report.homes=[a, b]", "solar.margin=0",
       "market.deviation_per_kwh=0.1", "tariffs.day.import_per_kwh.12:00=0.7",
       "market.history.unit=cents_per_kwh"});
  EXPECT_EQ(read.solver.network, NetworkModel::cone);
  EXPECT_EQ(read.solver.method, Method::paper);
  EXPECT_EQ(read.solver.rho, 0.5);
  EXPECT_EQ(read.solver.max_rounds, 1000);
  EXPECT_TRUE(read.output.envelopes);
  EXPECT_EQ(read.output.report_homes, (std::vector<std::string>{"a", "b"}));
  EXPECT_EQ(read.solar.margin, 0.0);
  EXPECT_EQ(read.market.deviation_per_kwh, 0.1);
  EXPECT_EQ(read.homes.tariffs[0].import_per_kwh[11], 0.3);
  EXPECT_EQ(read.homes.tariffs[0].import_per_kwh[12], 0.7);
  EXPECT_DOUBLE_EQ(read.market.prices_per_kwh(0, 0), 0.0001);
}

TEST(Settings, TodayAndTomorrowFollowTheCasesClock) {
  // The date at +14:00 is always ahead of that at -12:00, so one of them differs from UTC's.
  for (const int hours : {14, -12}) {
    const auto start = [&](const std::string& text) {
      const std::string zone = "horizon.time_zone=" + format_offset(hours * kHourSeconds);
      return SmallCase().reader({zone, "horizon.start=" + text}).horizon().start;
    };
    const UnixSeconds before = std::time(nullptr);
    const UnixSeconds today = start("today");
    EXPECT_EQ(second_of_day(today + hours * kHourSeconds), 0);
    EXPECT_LE(today, std::time(nullptr));
    EXPECT_GT(today + kDaySeconds, before);
    EXPECT_EQ(start("Tomorrow 04:00"), today + 28 * kHourSeconds);
  }
  EXPECT_REFUSED(SmallCase().read({"horizon.start=today", "horizon.time_zone="}), "time_zone");
}

TEST(Settings, FaultsNameTheKeyTheValueAndTheRule) {
  const auto set = [](const std::string& assignment) { return SmallCase().read({assignment}); };
  EXPECT_REFUSED(set("market.radius=1"), "--set", "market.radius",
                 "did you mean market.radius_per_kwh");
  EXPECT_REFUSED(set("solvers.gap=1"), "did you mean solver");
  EXPECT_REFUSED(set("market.risk_tail=10"), "market.risk_tail is 10", "at most 1", "0.1");
  EXPECT_REFUSED(set("market.risk_weight=nan"), "market.risk_weight is nan");
  EXPECT_REFUSED(set("horizon.slots=1000000000"), "from 1 to 2016");
  EXPECT_REFUSED(set("horizon.time_zone="), "case.toml:2", "offset");
  EXPECT_REFUSED(set("homes.inverter=both"), "two_way, one_way");
  EXPECT_REFUSED(set("market.history=absent.csv"), "market.history", "absent.csv");
  EXPECT_REFUSED(set("format=2"), "format 1");
  EXPECT_REFUSED(set("gap"), "section.key=value");
  EXPECT_REFUSED(SmallCase().with("case.toml", "[horizon]\nstart = \n").read(), "case.toml:2",
                 "TOML");

  std::string deep;
  for (int part = 0; part < 100'000; ++part) deep += "a.";
  EXPECT_REFUSED(SmallCase().with("case.toml", deep + "a = 1").read(), "limit");
}

TEST(Settings, APathIsRelativeToWhereItWasWritten) {
  const testing::ScratchFolder folder;
  for (const auto& [name, content] : SmallCase().files) folder.write(name, content);
  EXPECT_EQ(read_case(folder.path()).homes.list.size(), 2U);
  EXPECT_REFUSED(read_case(folder.path(), {"homes.table=homes.csv"}), "no such file");

  const CaseReader reader(folder.path() / "case.toml");
  const Case first = reader.read();
  folder.write("prices.csv", "spoilt");
  EXPECT_EQ(reader.read().market.prices_per_kwh, first.market.prices_per_kwh)
      << "each file is parsed once";
}

TEST(Sections, HomesCanBeReadWithoutAFeederOrAMarket) {
  const FileSystem files(SmallCase().with("homes.csv", "id,bus,phase\na,n7,c\n").files);
  Setting root = read_settings(files, "case.toml");
  apply_override(root, "market=");
  check_sections(root, {"horizon", "homes", "tariffs"});
  Notes notes;
  EXPECT_EQ(read_homes(root, read_context(root, files), nullptr, notes).list.at(0).site,
            (Site{"n7", Phases::c}));
}

TEST(Sections, TheFeedersOwnLoadsFollowTheirShapesWhenKept) {
  SmallCase small;
  small.with("homes.csv", "id,bus\na,far\nb,far\n")
      .with("net.dss",
            "new circuit.c basekv=0.4 bus1=near\nnew line.l bus1=near bus2=far r1=0.1 x1=0.1 "
            "length=1\n"
            "new loadshape.s npts=3 minterval=40 mult=(1 4 7)\nnew load.x bus1=far kv=0.4 kw=2 "
            "daily=s\n");
  EXPECT_TRUE(small.read({"feeder.file=net.dss"}).grid.load_factor.empty());
  const Matrix factors =
      small.read({"feeder.file=net.dss", "feeder.keep_loads=true"}).grid.load_factor;
  ASSERT_EQ(factors.rows(), 1);
  EXPECT_NEAR(factors(0, 0), (40 * 1 + 20 * 4) / 60.0, 1e-12);
  EXPECT_NEAR(factors(0, 23), (20 * 4 + 40 * 7) / 60.0, 1e-12);
}

TEST(ReferenceCases, AreReadWithoutAWarning) {
  REQUIRE_SHARED_DATA();
  struct Expected {
    const char* name;
    int homes;
    int days;
  };
  for (const Expected& expected :
       {Expected{"ieee33", 33, 365}, {"uk75", 75, 365}, {"burn69", 60, 90}}) {
    const Case read = read_case(testing::shared_folder() / "cases" / expected.name);
    EXPECT_EQ(count(read.homes.list), expected.homes);
    EXPECT_EQ(read.market.prices_per_kwh.rows(), expected.days);
    EXPECT_EQ(read.warnings, std::vector<std::string>());
  }
}

TEST(ReferenceCases, HaveThePricesOfTheDownloadsThatTheyWereMadeFrom) {
  REQUIRE_SHARED_DATA();
  for (const auto& [name, folder] :
       {std::pair("ieee33", "aemo-nsw1-30min-2016-2020"), {"burn69", "aemo-vic1-5min"}}) {
    const CaseReader reader(testing::shared_folder() / "cases" / name);
    const Market plain = reader.read().market;
    const Market raw = reader
                           .read({{"market.history=" +
                                   (testing::shared_folder() / "data/prices" / folder).string()}})
                           .market;
    ASSERT_EQ(raw.days, plain.days);
    for (std::size_t index = 0; index < raw.prices_per_kwh.values().size(); ++index) {
      ASSERT_NEAR(raw.prices_per_kwh.values()[index], plain.prices_per_kwh.values()[index],
                  1e-7);  // The case's rounding.
    }
  }
}

}  // namespace
}  // namespace sunflock::internal
