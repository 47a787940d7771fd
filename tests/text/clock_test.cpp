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
                           "20240413:1330",
                           "2024-04-13 09:30 EDT",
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

// Zone files list the changes up to 2037 at most, and give a rule for the rest.
TEST(Zone, FollowsItsRuleBeyondTheListedChanges) {
  const auto noon = [](const char* zone, const std::string& date) {
    return Zone::named(zone).format(parse_time(date + " 12:00", Zone::named(zone), "noon"));
  };
  EXPECT_EQ(noon("Australia/Sydney", "2038-07-01"), "2038-07-01T12:00:00+10:00");
  EXPECT_EQ(noon("Australia/Sydney", "2199-01-01"), "2199-01-01T12:00:00+11:00");
  EXPECT_EQ(noon("Europe/Berlin", "2040-03-24"), "2040-03-24T12:00:00+01:00");
  EXPECT_EQ(noon("Europe/Berlin", "2040-03-25"), "2040-03-25T12:00:00+02:00");
  EXPECT_EQ(Zone::named("australia/perth").name(), "Australia/Perth");
  for (const char* name : {"Europe", "Europe/../UTC", "/usr/share/zoneinfo/UTC", "libc:UTC", ""})
    EXPECT_FALSE(Zone::find(name)) << name;
}

TEST(Stamps, ReadsAStatedSpelling) {
  EXPECT_EQ(parse_stamp_as("13APR2024:1330", "%d%b%Y:%H%M").value().local, kAfternoon);
  EXPECT_EQ(parse_stamp_as("04/12/2024 24", "%m/%d/%Y %H").value().local, kAfternoon - 48600);
  EXPECT_FALSE(parse_stamp_as("04/12/2024 25", "%m/%d/%Y %H"));
  EXPECT_FALSE(parse_stamp_as("13:30", "%H:%M"));
}

}  // namespace
}  // namespace sunflock::internal
