#include "io/series/home_formats/running_totals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/series/question.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr int kShortestDay = kDaySeconds - kHourSeconds;

// How a series climbs, if it never falls but to start again, at most once a day.
struct Climb {
  int rises = 0;
  int resets = 0;
  double largest_rise = 0;
  double first = 0;
  double highest = 0;
  double highest_kw = 0;
};

std::optional<Climb> climb_of(const Track& track, Measure measure) {
  Climb climb;
  double last = kMissing;
  UnixSeconds last_reset = track.start() - kDaySeconds;
  for (std::size_t index = 0; index < track.values().size(); ++index) {
    const Interval& interval = track.intervals()[index];
    const double kw = track.values()[index];
    if (std::isnan(kw)) continue;
    const double value = measure == Measure::energy ? kw * interval.seconds / kHourSeconds : kw;
    if (std::isnan(last)) climb.first = last = value;
    if (value < last * (1 - 1e-12)) {
      if (value > last / 4 || value < 0 || interval.start - last_reset < kShortestDay)
        return std::nullopt;
      last_reset = interval.start;
      ++climb.resets;
    } else if (value > last * (1 + 1e-12)) {
      ++climb.rises;
      climb.largest_rise = std::max(climb.largest_rise, value - last);
    }
    climb.highest = std::max(climb.highest, value);
    climb.highest_kw = std::max(climb.highest_kw, kw);
    last = value;
  }
  return climb;
}

enum class Likeness : std::uint8_t { none, some, close };

// A few rising values may be true ones, unless they are too large for a home or for their steps.
Likeness likeness_to_register(const Track& track, Measure measure) {
  constexpr double kHighHouseholdKw = 30;
  constexpr double kImpossibleHouseholdKw = 150;
  const std::optional<Climb> climb = track.empty() ? std::nullopt : climb_of(track, measure);
  // What rises once between its falls is switched on and off.
  if (!climb || climb->rises < 2 + climb->resets) return Likeness::none;
  const bool is_long = climb->rises >= 6 && track.values().size() >= 24 &&
                       track.end() - track.start() >= kShortestDay;
  const bool is_high =
      climb->highest_kw > (measure == Measure::energy ? kHighHouseholdKw : kImpossibleHouseholdKw);
  if (is_high && (is_long || climb->first > 10 * climb->largest_rise)) return Likeness::close;
  return measure == Measure::energy && (is_long || is_high) ? Likeness::some : Likeness::none;
}

void refuse_daily_sun(const Track& track, const HomeSeries& series, const SeriesSource& source) {
  for (std::size_t index = 0; index < track.values().size(); ++index) {
    const Interval& interval = track.intervals()[index];
    if (interval.seconds < kShortestDay || !(track.values()[index] > 0)) continue;
    throw InputError(fmt::format(
        "{}: this is the solar energy of a whole day or more, which would shine through the night; "
        "{} needs values for each hour or less, so download the intervals",
        track.place_of(interval.start, series.understanding), source.key));
  }
}

}  // namespace

Track power_between_readings(const Track& readings, bool spreads_over_gaps) {
  std::vector<std::size_t> known;
  const std::span<const double> totals = readings.values();
  for (std::size_t index = 0; index < totals.size(); ++index) {
    if (std::isnan(totals[index])) continue;
    // A logger that loses its meter for a moment writes 0.
    const std::size_t size = known.size();
    if (size >= 2 && totals[known[size - 1]] < totals[known[size - 2]] &&
        totals[index] >= totals[known[size - 2]])
      known.pop_back();
    known.push_back(index);
  }
  std::vector<Interval> intervals;
  std::vector<double> kw;
  for (std::size_t place = 1; place < known.size(); ++place) {
    const Interval& from = readings.intervals()[known[place - 1]];
    const Interval& until = readings.intervals()[known[place]];
    const UnixSeconds seconds = until.start - from.start;
    if (seconds > std::max(from.seconds, spreads_over_gaps ? 400 * kDaySeconds : kHourSeconds))
      continue;
    const double earlier = totals[known[place - 1]];
    const double later = totals[known[place]];
    // After a fall to near zero the register has started again. Any other fall is a fault.
    const double kwh = later >= earlier ? later - earlier : later <= earlier / 4 ? later : kMissing;
    intervals.push_back({from.start, static_cast<int>(seconds), until.line, until.file});
    kw.push_back(kwh * kHourSeconds / static_cast<double>(seconds));
  }
  return {std::move(intervals), std::move(kw)};
}

void check_energy_series(HomeSeries& series, Measure measure, const SeriesSource& source,
                         Quantity quantity) {
  if (measure == Measure::power || quantity > Quantity::solar) return;
  bool has_warned = false;
  for (std::size_t index = 0; index < series.tracks.size(); ++index) {
    const Track& track = series.tracks[index];
    if (quantity == Quantity::solar && measure == Measure::energy &&
        source.default_seconds < kShortestDay)
      refuse_daily_sun(track, series, source);
    const Likeness likeness =
        source.cumulative ? Likeness::none : likeness_to_register(track, measure);
    if (likeness == Likeness::none) continue;
    const std::string cause = fmt::format(
        "{}: {} only ever counts up, as a meter's running total does; say whether it is one",
        series.understanding.file_names(),
        series.is_unnamed ? source.key : in_quotes(series.names[index]));
    const SeriesSource answer = source.with(&SeriesSource::cumulative, true);
    if (likeness == Likeness::close) throw Question(cause, answer);
    if (!std::exchange(has_warned, true))
      series.understanding.warnings.push_back(cause + ": " + answer.line());
  }
}

}  // namespace sunflock::internal
