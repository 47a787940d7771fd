// Takes a battery's own doing out of the readings of the meter that it is behind.
//
// Each value depends on no later reading, so a replay that is given the result sees no future.
// Only is_net_meter() looks further, at the first few days.
#pragma once

#include "io/series/track.hpp"

namespace sunflock::internal {

// A battery that holds its meter at zero still lets up to this much pass, either way.
inline constexpr double kMeterNoiseKw = 0.25;

// What one home's meter recorded, in kW. Either may be absent. A load may be negative: an export.
struct MeterTracks {
  const Track* load = nullptr;
  const Track* solar = nullptr;
};

// An empty track stands for one that did not change. The others keep their intervals.
struct SeparatedTracks {
  Track load;
  Track solar;
  double dropped_kwh = 0;  // Exports that were taken for the battery's.
  double dark_kwh = 0;     // What is still exported at night.
};

// The time of day by the sun, as near as a clock without summer time gives it.
struct SunClock {
  int offset_seconds = 0;

  static SunClock of(const Zone& zone, UnixSeconds time);
  double hours_after_noon(const Interval& interval) const;  // From -12 to 12.
};

// Whether the two are a connection's import and export: gross meters show load while the sun
// shines.
bool is_net_meter(const MeterTracks& meter);

// `battery` is its AC power, which `sign` makes positive while charging. A reading that it does not
// cover becomes missing. A net meter's export becomes what is left of it.
SeparatedTracks without_logged_battery(const MeterTracks& meter, const Track& battery, double sign,
                                       SunClock sun);

// Without a log, drops the exports of a net meter that the sun cannot have caused.
SeparatedTracks without_battery_exports(const MeterTracks& meter, SunClock sun);

// Where no battery is known, a net meter's export at night is real, but it is a negative load.
SeparatedTracks without_sun_at_night(const MeterTracks& meter, SunClock sun);

}  // namespace sunflock::internal
