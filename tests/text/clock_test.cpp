#include "io/text/clock.hpp"

#include "support/refusal.hpp"

namespace sunflock::internal {
namespace {

constexpr UnixSeconds kAfternoon = 1713015000;  // date -u -d '2024-04-13 13:30' +%s

TEST(Stamps, ReadsTheUsualSpellings) {
  for (const char* text : {"2024-04-13T13:30:00",
                           "2024/04/13 13:30:00",
                           "2024-4-13 13:30",
                           "2024-04-13T13:30:00.000Z",
                           "2024-04-13T23:30:00+10:00",
                           "2024-04-13 08:00 -0530",
                           "2024-04-13 15:30 (CEST)",
                           "13.04.2024 13:30",
                           "13/4/24 1:30 pm",
                           "4/13/2024 1:30:00\u202FPM",
                           "13-Apr-2024 13:30",
                           "Sat, 13 Apr 2024 13:30:00 GMT",
                           "April 13th, 2024 at 1:30 p.m.",
                           "13. April 2024, 13.30 Uhr",
                           "202404131330",
                           "20240413T133000Z",
                           "20240413 13:30",
                           "1713015000",
                           "1713015000000",
                           "2024-04-13 13:29:59.999"}) {
    EXPECT_EQ(parse_stamp(text).value_or(Stamp()).in(Zone()), kAfternoon) << text;
  }
  EXPECT_EQ(parse_stamp("2024-04-12 24:00").value().local,
            parse_stamp("2024-04-13 12:00 am").value().local);
  EXPECT_FALSE(parse_stamp("2024-04-13").value().has_clock);
}

TEST(Stamps, RefusesWhatIsNoTime) {
  for (const char* text : {"", "12", "2023-02-29", "2024-13-01T00:00:00", "2024-04-13 25:00",
                           "2024-04-13 13:60", "2024-04-13 13:3", "2024-04-13T13:30:00+25:00",
                           "2024-04-13 13:30 soon", "13/13/2024", "0001-01-01"}) {
    EXPECT_FALSE(parse_stamp(text)) << text;
  }
}

TEST(Stamps, DoesNotGuessTheOrderOfDayAndMonth) {
  EXPECT_FALSE(parse_stamp("03/04/2024"));
  EXPECT_EQ(format_day(day_of(parse_stamp("03/04/2024", DateOrder::day_first).value().local)),
            "2024-04-03");
  EXPECT_EQ(format_day(day_of(parse_stamp("03/04/2024", DateOrder::month_first).value().local)),
            "2024-03-04");
}

TEST(Zone, KnowsSkippedAndRepeatedHours) {
  const Zone berlin = Zone::named("europe/berlin");
  const Zone::Moments twice = berlin.moments(parse_stamp("2024-10-27 02:30").value().local);
  EXPECT_EQ(berlin.format(twice.first), "2024-10-27T02:30:00+02:00");
  EXPECT_EQ(berlin.format(twice.last), "2024-10-27T02:30:00+01:00");
  const Zone::Moments never = berlin.moments(parse_stamp("2024-03-31 02:30").value().local);
  EXPECT_TRUE(never.skipped);
  EXPECT_EQ(berlin.format(never.first), "2024-03-31T03:30:00+02:00");
  EXPECT_REFUSED(parse_time("2024-10-27 02:30", berlin, "--at"), "--at", "twice");
  EXPECT_REFUSED(Zone::named("Australia/Sidney"), "Australia/Sydney");
  EXPECT_EQ(Zone::named("UTC-3:30").format(kAfternoon), "2024-04-13T10:00:00-03:30");
  EXPECT_EQ(weekday_of(day_of(kAfternoon)), 5);
}

}  // namespace
}  // namespace sunflock::internal
