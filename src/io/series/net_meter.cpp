#include "io/series/net_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

// A case gives no latitude, so these are hours from noon on a summer's day at about 50 degrees.
constexpr double kDaylightHours = 8;
constexpr double kHighSunHours = 4;  // Within these, any export is taken for the sun's.

constexpr double kLateRise =
    0.1;  // Of the peak: what a cloud or a load may add to a falling export.
constexpr int kExportsInSample = 100;
constexpr double kTraceOfImport = 0.01;  // Of the export in the same interval.

double mean_over(const Track* track, const Interval& interval) {
  if (track == nullptr) return 0;
  double kw = 0;
  return track->fill({&interval.start, 1}, interval.seconds, {&kw, 1}) == 1 ? kw : kMissing;
}

double energy_kwh(double kw, const Interval& interval) {
  return kw > 0 ? kw * interval.seconds / kHourSeconds : 0;
}

bool is_dark(const Interval& interval, SunClock sun) {
  return std::abs(sun.hours_after_noon(interval)) >= kDaylightHours;
}

// A copy with change(interval, value) for each value.
Track changed(Track track, const auto& change) {
  for (int at = 0; at < count(track.values()); ++at) {
    track.values()[at] = change(track.intervals()[at], track.values()[at]);
  }
  return track;
}

// The load that keeps the meter's balance once its solar track is replaced.
Track balancing_load(const MeterTracks& meter, const Track& solar, const Track* battery,
                     double sign) {
  return changed(*meter.load, [&](const Interval& interval, double kw) {
    const double added_sun_kw =
        solar.empty() ? 0 : mean_over(&solar, interval) - mean_over(meter.solar, interval);
    return kw + added_sun_kw - sign * mean_over(battery, interval);
  });
}

// Is given a meter's exports in time order, and says which of them the sun could have caused.
class SunEnvelope {
 public:
  bool allows(double hours_after_noon, double export_kw) {
    if (std::abs(hours_after_noon) <= kHighSunHours) {
      peak_kw_ = std::max(peak_kw_, export_kw);
      falling_kw_ = export_kw;
      has_set_ = false;
      return true;
    }
    const double clear_sky_kw =
        peak_kw_ * std::cos(std::numbers::pi / 2 * hours_after_noon / kDaylightHours);
    const bool fits = export_kw <= std::max(clear_sky_kw, 0.0);
    if (hours_after_noon < 0) return fits;
    // An export that rises in the evening is a battery's, and so is all that follows that day.
    has_set_ = has_set_ || !fits || export_kw > falling_kw_ + kLateRise * peak_kw_;
    falling_kw_ = std::min(falling_kw_, export_kw);
    return !has_set_;
  }

 private:
  double peak_kw_ = 0;
  double falling_kw_ = 0;
  bool has_set_ = false;
};

// `sign` makes an export positive. Gives an empty track if it drops nothing.
Track solar_exports(const Track& track, double sign, SunClock sun, double& dropped_kwh) {
  SunEnvelope envelope;
  const double before_kwh = dropped_kwh;
  Track kept = changed(track, [&](const Interval& interval, double kw) {
    if (std::isnan(kw)) return kw;
    const double export_kw = std::max(sign * kw, 0.0);
    if (envelope.allows(sun.hours_after_noon(interval), export_kw) || export_kw == 0) return kw;
    dropped_kwh += energy_kwh(export_kw, interval);
    return 0.0;
  });
  return dropped_kwh > before_kwh ? std::move(kept) : Track();
}

}  // namespace

SunClock SunClock::of(const Zone& zone, UnixSeconds time) {
  constexpr UnixSeconds kQuarterYear = UnixSeconds{91} * kDaySeconds;
  return {std::min({zone.offset_at(time), zone.offset_at(time - kQuarterYear),
                    zone.offset_at(time - 2 * kQuarterYear), zone.offset_at(time + kQuarterYear)})};
}

double SunClock::hours_after_noon(const Interval& interval) const {
  const double second = second_of_day(interval.start + interval.seconds / 2 + offset_seconds);
  return second / kHourSeconds - 12;
}

bool is_net_meter(const MeterTracks& meter) {
  if (meter.load == nullptr || meter.solar == nullptr) return false;
  int exports = 0;
  int without_import = 0;
  for (int at = 0; at < count(meter.solar->values()) && exports < kExportsInSample; ++at) {
    const double export_kw = meter.solar->values()[at];
    if (!(export_kw > kMeterNoiseKw)) continue;
    const double import_kw = mean_over(meter.load, meter.solar->intervals()[at]);
    if (std::isnan(import_kw)) continue;
    ++exports;
    if (std::abs(import_kw) <= kTraceOfImport * export_kw) ++without_import;
  }
  // Passing clouds and switching loads put both into many intervals.
  return 4 * without_import > exports || exports == 0;
}

SeparatedTracks without_logged_battery(const MeterTracks& meter, const Track& battery, double sign,
                                       SunClock sun) {
  SeparatedTracks result;
  if (is_net_meter(meter)) {
    result.solar = changed(*meter.solar, [&](const Interval& interval, double kw) {
      const double left_kw =
          kw - mean_over(meter.load, interval) + sign * mean_over(&battery, interval);
      if (std::isnan(left_kw)) return kMissing;
      return is_dark(interval, sun) ? 0 : std::max(left_kw, 0.0);
    });
  }
  result.load = balancing_load(meter, result.solar, &battery, sign);
  for (int at = 0; at < count(result.load.values()); ++at) {
    const Interval& interval = result.load.intervals()[at];
    if (is_dark(interval, sun)) result.dark_kwh += energy_kwh(-result.load.values()[at], interval);
  }
  return result;
}

SeparatedTracks without_battery_exports(const MeterTracks& meter, SunClock sun) {
  SeparatedTracks result;
  if (meter.load != nullptr) result.load = solar_exports(*meter.load, -1, sun, result.dropped_kwh);
  if (meter.solar != nullptr)
    result.solar = solar_exports(*meter.solar, 1, sun, result.dropped_kwh);
  return result;
}

SeparatedTracks without_sun_at_night(const MeterTracks& meter, SunClock sun) {
  SeparatedTracks result;
  Track solar = changed(*meter.solar, [&](const Interval& interval, double kw) {
    if (!(kw > 0) || !is_dark(interval, sun)) return kw;
    result.dark_kwh += energy_kwh(kw, interval);
    return 0.0;
  });
  if (result.dark_kwh == 0) return result;
  result.load = balancing_load(meter, solar, nullptr, 0);
  result.solar = std::move(solar);
  return result;
}

}  // namespace sunflock::internal
