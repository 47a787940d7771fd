#include "io/case/series_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/series/prices.hpp"

namespace sunflock::internal {
namespace {

bool is_all_zero(std::span<const double> values) {
  return std::ranges::none_of(values, [](double value) { return std::abs(value) > 0; });
}

std::string doubt_about_load(std::span<const double> values, const Track& track,
                             const SeriesSource& source, const SlotClock& clock) {
  const auto is_drawn = [](double kw) { return kw > 0; };
  if (std::ranges::any_of(values, is_drawn)) return {};
  if (is_all_zero(values)) {
    const bool is_day = clock.end() - clock.starts().front() >= kDaySeconds - kHourSeconds;
    return is_day && !is_all_zero(track.values())
               ? "the load is 0 all day, which often stands for missing readings"
               : "";
  }
  if (std::ranges::any_of(track.values(), is_drawn)) return {};
  return "the load is never above 0, which suggests that its sign is reversed; if so: " +
         source.with(&SeriesSource::factor, -source.factor.value_or(1)).line();
}

// Between 23:00 and 03:00 it is dark, or nearly so, wherever homes have panels.
std::string doubt_about_sun(std::span<const double> values, const SeriesSource& source,
                            const SlotClock& clock) {
  constexpr double kLeastSunKw = 0.05;
  constexpr int kNightSeconds = 4 * kHourSeconds;
  for (int slot = 0; slot < count(values); ++slot) {
    if (values[slot] <= kLeastSunKw) continue;
    const int second = second_of_day(clock.local(slot) + kHourSeconds);
    if (second + clock.slot_seconds() > kNightSeconds ||
        values[slot] < 0.1 * std::ranges::max(values))
      continue;
    return fmt::format(
        "the sun gives {:.3g} kW at {}, which suggests another column, or another clock than {}; "
        "state the file's zone, as in {}",
        values[slot], format_clock(second_of_day(clock.local(slot))), clock.zone().name(),
        source.advice("time_zone", "UTC"));
  }
  return {};
}

}  // namespace

std::string doubt_about_series(std::span<const double> values, const Track& track,
                               Quantity quantity, const SeriesSource& source,
                               const SlotClock& clock) {
  if (values.empty()) return {};
  if (quantity == Quantity::load) return doubt_about_load(values, track, source, clock);
  if (quantity == Quantity::solar) return doubt_about_sun(values, source, clock);
  const auto free = std::ranges::find(values, kNoLimit);
  if (free == values.end() ||
      track.intervals()[track.index_at(clock.starts()[free - values.begin()])].line > 0)
    return {};
  return fmt::format("no control and no default control sets a limit at {}, so there is none",
                     clock.zone().format(clock.starts()[free - values.begin()]));
}

std::string doubt_behind_gap(const Understanding& understanding) {
  const auto doubt = std::ranges::find_if(understanding.warnings, [](const std::string& warning) {
    return warning.ends_with('}') && contains_any(warning, {"stamps"});
  });
  return doubt == understanding.warnings.end() ? "" : ". Also, " + *doubt;
}

std::vector<int> days_of_zeros(const DaySamples& samples) {
  std::vector<int> days;
  for (int row = 0; row < count(samples.days); ++row) {
    if (is_all_zero(samples.values.row(row))) days.push_back(samples.days[row]);
  }
  return days.size() == samples.days.size() ? std::vector<int>() : days;
}

void warn_of_odd_prices(const DaySamples& samples, const SeriesSource& source,
                        const std::string& files, Notes& notes) {
  constexpr double kLowestUsualPeakPerKwh = 0.001;
  constexpr int kFewestSlots = 8;  // A few hours may well be free, or flat.
  const std::span<const double> prices = samples.values.values();
  if (samples.values.columns() < kFewestSlots) return;
  const std::vector<int> zeros = days_of_zeros(samples);
  std::vector<std::string> names(zeros.size());
  std::ranges::transform(zeros, names.begin(), format_day);
  if (!names.empty()) {
    notes.warnings.push_back(
        fmt::format("{}: every price is 0 on {}, which often stands for missing prices; empty "
                    "cells would leave "
                    "such a day out",
                    files, short_list(names)));
  }
  if (std::ranges::all_of(prices, [&](double price) { return price == prices.front(); })) {
    notes.warnings.push_back(fmt::format(
        "{}: every price is {:g} per kWh, which a market's seldom is; is this the right column?",
        files, prices.front()));
  } else if (std::ranges::all_of(
                 prices, [](double price) { return std::abs(price) < kLowestUsualPeakPerKwh; })) {
    notes.warnings.push_back(fmt::format(
        "{}: no price reaches {:g} per kWh, which suggests that the file's are per kWh; if so: {}",
        files, kLowestUsualPeakPerKwh, source.advice("unit", "per_kwh")));
  }
}

std::string price_unit_advice(std::span<const double> prices, const SeriesSource& source) {
  const std::string doubt = price_unit_doubt(prices);
  if (doubt.empty()) return {};
  return fmt::format("{}; if so, state per_mwh or cents_per_kwh: {}", doubt,
                     source.advice("unit", "per_mwh"));
}

}  // namespace sunflock::internal
