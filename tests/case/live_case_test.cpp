// A case as it is read for running the fleet.
#include "case/small_case.hpp"
#include "io/case/histories.hpp"

namespace sunflock::internal {
namespace {

LiveCase live(const SmallCase& files, const Overrides& overrides, int hours_later = 0) {
  const CaseReader reader = files.reader(overrides);
  return reader.live({.start = reader.horizon().start + hours_later * kHourSeconds, .slots = 30});
}

TEST(LiveCases, AListOfValuesRepeatsInTime) {
  const LiveCase read = live(SmallCase(), {"tariffs.day.export_per_kwh=[0.1, 0.2, 0.3]"}, -1);
  const Series& export_per_kwh = read.problem.homes.tariffs[0].export_per_kwh;
  EXPECT_EQ(Series(export_per_kwh.begin(), export_per_kwh.begin() + 5),
            (Series{0.3, 0.1, 0.2, 0.3, 0.1}));
}

TEST(LiveCases, AHomeMayHaveNoReadings) {
  SmallCase files;
  files.with("load.csv", hourly_loads("2024-01-05", 7 * 24)).with("homes.csv", "id\na\nnew\nb\n");
  const Overrides history{"homes.load_kw=", "homes.load_history=load.csv"};
  EXPECT_REFUSED(files.read(history), "no load for the home \"new\"");

  const LiveCase read = live(files, history);
  EXPECT_NE(read.histories.load[0], nullptr);
  EXPECT_EQ(read.histories.load[1], nullptr);
  EXPECT_TRUE(read.problem.homes.list[1].load_kw.empty());
  EXPECT_REFUSED(live(files.with("homes.csv", "id\nx\ny\n"), history), "no load for the home");
}

TEST(LiveCases, ATariffThatFollowsTheMarketKeepsNoLaterPrice) {
  const LiveCase read =
      live(SmallCase(),
           {R"(tariffs.day.import_per_kwh={ file = "prices.csv", factor = 2, add = 0.1 })"});
  EXPECT_EQ(read.problem.homes.tariffs[0].import_per_kwh, Series(30, 0.1));
  EXPECT_EQ(read.histories.tariffs[0].import_share, Series(30, 2));
  EXPECT_TRUE(read.histories.tariffs[0].export_share.empty());
}

}  // namespace
}  // namespace sunflock::internal
