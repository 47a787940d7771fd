// Meters' readings as a home's load and sun: behind a battery, shared, and stale.
#include <gmock/gmock.h>

#include "case/small_case.hpp"

namespace sunflock::internal {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;
using ByHour = std::function<double(int hour)>;

// One synthetic winter's day. The battery charges at noon, and sells 4 kW from 17:00 to 21:00.
double true_load_kw(int /*hour*/) { return 1; }
double true_sun_kw(int hour) { return hour >= 9 && hour < 15 ? 6 : 0; }
double battery_kw(int hour) {
  if (hour >= 10 && hour < 14) return 4;
  return hour >= 17 && hour < 21 ? -4 : 0;
}
double grid_kw(int hour) { return true_load_kw(hour) - true_sun_kw(hour) + battery_kw(hour); }
double import_kw(int hour) { return std::max(grid_kw(hour), 0.0); }
double export_kw(int hour) { return std::max(-grid_kw(hour), 0.0); }
double surplus_kw(int hour) { return std::max(true_sun_kw(hour) - 1, 0.0); }
double deficit_kw(int hour) { return true_sun_kw(hour) > 0 ? 0 : 1; }

std::string days_of(const std::string& columns, const std::vector<ByHour>& values,
                    const char* from = "2024-01-09", int days = 3) {
  return hourly_table("time," + columns, from, 24 * days, [&](LocalSeconds time) {
    std::string cells;
    for (const ByHour& value : values)
      cells += fmt::format(",{}", value(second_of_day(time) / kHourSeconds));
    return cells.substr(1);
  });
}

auto by_hour(const ByHour& value) {
  Series day(24);
  for (int hour = 0; hour < 24; ++hour) day[hour] = value(hour);
  return Pointwise(DoubleNear(1e-9), day);
}

struct Meter : SmallCase {
  Meter() {
    files["case.toml"] = replaced(files["case.toml"], R"(load_kw = "load.csv")",
                                  "load_history = \"in.csv\"\npv_history = \"out.csv\"");
    with("homes.csv", "id,battery_kwh\na,20\n");
    with("in.csv", days_of("a", {import_kw})).with("out.csv", days_of("a", {export_kw}));
  }
  Case with_log(const std::string& log, Overrides more = {}) {
    more.insert(more.begin(), "homes.battery_history=log.csv");
    return with("log.csv", log).read(more);
  }
};

void expect_own_load_and_sun(const Case& read) {
  EXPECT_THAT(read.homes.list[0].load_kw, by_hour(deficit_kw));
  EXPECT_THAT(read.homes.list[0].pv_forecast_kw, by_hour(surplus_kw));
  EXPECT_THAT(read.warnings, ::testing::IsEmpty());
}

TEST(NetMeter, LosesWhatItsBatterysLogHolds) {
  expect_own_load_and_sun(Meter().with_log(days_of("a", {battery_kw})));
  const ByHour watts = [](int hour) { return 1000 * battery_kw(hour); };
  const ByHour percent = [](int /*hour*/) { return 50; };
  expect_own_load_and_sun(Meter().with_log(days_of("Battery (W),soc", {watts, percent})));
}

TEST(NetMeter, TheAdviceForALogOfTheOtherSignGivesTheSame) {
  const std::string log = days_of("a", {[](int hour) { return -battery_kw(hour); }});
  EXPECT_REFUSED(Meter().with_log(log), "at night", R"(positive = "discharge")");
  expect_own_load_and_sun(Meter().with_log(log, {"homes.battery_history.positive=discharge"}));
}

TEST(NetMeter, TheAdviceForALogOfTwoColumnsGivesTheSame) {
  const std::string log =
      days_of("in_kw,out_kw", {[](int hour) { return std::max(battery_kw(hour), 0.0); },
                               [](int hour) { return std::max(-battery_kw(hour), 0.0); }});
  Overrides columns = {"homes.battery_history.column=in_kw"};
  EXPECT_REFUSED(Meter().with_log(log, columns), "discharge_column");
  columns.emplace_back("homes.battery_history.discharge_column=out_kw");
  expect_own_load_and_sun(Meter().with_log(log, columns));
}

TEST(NetMeter, ALogMustMeetTheReadings) {
  EXPECT_TRUE(says(Meter().with_log(days_of("a", {battery_kw}, "2024-01-11", 1)).warnings,
                   {"does not cover"}));
  EXPECT_REFUSED(Meter().with_log(days_of("a", {battery_kw}, "2023-01-11")), "2023-01-11",
                 "2024-01-09");
  EXPECT_REFUSED(Meter().with_log(days_of("z", {battery_kw})), "names no home");
  EXPECT_REFUSED(SmallCase().read({"homes.battery_history=load.csv"}), "needs homes.load_history");
}

TEST(NetMeter, WithoutALogHasNoSunInTheEvening) {
  const Case read = Meter().read();
  EXPECT_THAT(read.homes.list[0].pv_forecast_kw,
              by_hour([](int hour) { return hour < 15 ? export_kw(hour) : 0; }));
  EXPECT_THAT(read.homes.list[0].load_kw, by_hour(import_kw));
  EXPECT_TRUE(says(read.warnings, {"net meter", "36.0 kWh", "homes.battery_history"}));
}

TEST(NetMeter, OfOneSignedSeriesIsTreatedAlike) {
  Meter meter;
  meter.with("in.csv", days_of("a", {grid_kw}));
  EXPECT_THAT(meter.read({"homes.pv_history="}).homes.list[0].load_kw,
              by_hour([](int hour) { return hour < 15 ? grid_kw(hour) : import_kw(hour); }));
  EXPECT_THAT(
      meter.with_log(days_of("a", {battery_kw}), {"homes.pv_history="}).homes.list[0].load_kw,
      by_hour([](int hour) { return true_load_kw(hour) - true_sun_kw(hour); }));
}

TEST(NetMeter, KeepsALongSummerEvening) {
  const ByHour sun = [](int hour) { return std::max(5 * std::cos((hour - 11.5) / 4.8), 0.0); };
  const ByHour in = [&](int hour) { return std::max(1 - sun(hour), 0.0); };
  const ByHour out = [&](int hour) { return std::max(sun(hour) - 1, 0.0); };
  const Case read = Meter()
                        .with("in.csv", days_of("a", {in}))
                        .with("out.csv", days_of("a", {out}))
                        .read({"homes.forecast_days=2"});
  EXPECT_THAT(read.homes.list[0].pv_forecast_kw, by_hour(out));
}

TEST(NetMeter, WithNoBatteryKeepsItsExportAtNightAsANegativeLoad) {
  const Case read = Meter().with("homes.csv", "id\na\n").read();
  EXPECT_EQ(read.homes.list[0].pv_forecast_kw[20], 0);
  EXPECT_EQ(read.homes.list[0].load_kw[20], -3);
  EXPECT_TRUE(says(read.warnings, {"exports at night"}));
}

TEST(GrossMeters, AreTakenAsTheyAre) {
  const ByHour late_sun = [](int hour) { return true_sun_kw(hour - 5); };
  const Case read = Meter()
                        .with("in.csv", days_of("a", {true_load_kw}))
                        .with("out.csv", days_of("a", {late_sun}))
                        .read();
  EXPECT_THAT(read.homes.list[0].pv_forecast_kw, by_hour(late_sun));
  EXPECT_THAT(read.warnings, ::testing::IsEmpty());
}

TEST(Meters, ThatHomesShareAreNamed) {
  for (const char* table : {"id,meter\nx,a\ny,a\nb,\n", "id,meter\na,\ny,a\nb,\n"}) {
    EXPECT_TRUE(says(SmallCase().with("homes.csv", table).read().warnings,
                     {"homes.load_kw", R"(share the meter "a",)"}));
  }
}

TEST(Meters, WithOldReadingsAreNamed) {
  const auto warnings = [](const std::string& readings) {
    return Meter().with("in.csv", readings).read({"homes.pv_history="}).warnings;
  };
  const std::string old_days = days_of("a", {true_load_kw}, "2022-08-01");
  EXPECT_TRUE(says(warnings(old_days), {R"("a" are stale)", "2022-08-03", "529 days"}));
  EXPECT_TRUE(says(warnings(old_days + days_of("a", {true_load_kw}).substr(7)), {"stale"}));
  EXPECT_THAT(warnings(days_of("a", {true_load_kw}, "2024-01-05")), ::testing::IsEmpty());
}

}  // namespace
}  // namespace sunflock::internal
