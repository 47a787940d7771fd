#include "workflows/simulate/truth.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "model/parallel.hpp"
#include "workflows/dispatch/readings.hpp"

namespace sunflock::internal {
namespace {

constexpr int kDaysToLookBack = 7;

// The longest step that fits into the slots and into each of the market's intervals.
int step_seconds_of(const Track& prices, const Horizon& day) {
  int seconds = 60 * day.slot_minutes;
  const std::span<const Interval> intervals =
      prices.intervals().subspan(prices.index_at(day.start));
  for (const Interval& interval : intervals) {
    if (interval.start >= day.slot_start(day.slots)) break;
    seconds = std::gcd(seconds, interval.seconds);
  }
  return seconds;
}

// The last price that began before a step's end.
double last_price(const Track& prices, UnixSeconds until) {
  for (auto index = std::min(prices.index_at(until) + 1, prices.values().size()); index-- > 0;) {
    if (prices.intervals()[index].start < until && !std::isnan(prices.values()[index]))
      return prices.values()[index];
  }
  return 0;
}

// Returns how many were missing.
int fill_prices(const Histories& histories, std::span<const UnixSeconds> starts, int seconds,
                Series& prices) {
  prices.resize(starts.size());
  fill_with_gaps(*histories.price, starts, seconds, prices);
  int missing = 0;
  for (int step = 0; step < count(prices); ++step) {
    if (std::isnan(prices[step])) {
      prices[step] = last_price(*histories.price, starts[step] + seconds);
      ++missing;
    }
    prices[step] *= histories.price_factor;
  }
  return missing;
}

int fill_readings(const Track& track, std::span<const UnixSeconds> starts, int seconds,
                  std::span<double> values) {
  fill_with_gaps(track, starts, seconds, values);
  int missing = 0;
  for (int step = 0; step < count(values); ++step) {
    if (!std::isnan(values[step])) continue;
    ++missing;
    for (int days = 1; days <= kDaysToLookBack && std::isnan(values[step]); ++days) {
      const UnixSeconds earlier = starts[step] - UnixSeconds{days} * kDaySeconds;
      fill_with_gaps(track, {&earlier, 1}, seconds, values.subspan(step));
    }
    if (std::isnan(values[step])) values[step] = 0;
  }
  return missing;
}

}  // namespace

Truth::Truth(const LiveCase& day)
    : day_(day), step_seconds_(step_seconds_of(*day.histories.price, day.problem.horizon)) {
  const Horizon& horizon = day.problem.horizon;
  for (UnixSeconds time = horizon.start; time < horizon.slot_start(horizon.slots);
       time += step_seconds_)
    starts_.push_back(time);
  missing_prices_ = fill_prices(day.histories, starts_, step_seconds_, price_per_kwh_);

  load_kw_ = sun_kw_ = Matrix(count(day.problem.homes.list), steps());
  std::atomic<int> missing = 0;
  parallel_for(load_kw_.rows(), [&](int home) {
    const SharedTrack& load = day.histories.load[home];
    missing += load ? fill_readings(*load, starts_, step_seconds_, load_kw_.row(home)) : steps();
    if (const SharedTrack& pv = day.histories.pv[home])
      missing += fill_readings(*pv, starts_, step_seconds_, sun_kw_.row(home));
    // At night an inverter draws a little, which is load.
    for (int step = 0; step < steps(); ++step) {
      load_kw_(home, step) -= std::min(sun_kw_(home, step), 0.0);
      sun_kw_(home, step) = std::max(sun_kw_(home, step), 0.0);
    }
  });
  missing_readings_ = missing;
}

int Truth::interval_seconds() const {
  const Track& prices = *day_.histories.price;
  return prices.intervals()[std::min(prices.index_at(start(0)), prices.values().size() - 1)]
      .seconds;
}

Series Truth::late_prices_per_kwh(int delay_seconds) const {
  std::vector<UnixSeconds> earlier = starts_;
  for (UnixSeconds& time : earlier) time -= delay_seconds;
  Series prices;
  fill_prices(day_.histories, earlier, step_seconds_, prices);
  return prices;
}

Conditions Truth::conditions(int index, int step) const {
  const Home& home = day_.problem.homes.list[index];
  const Tariff& tariff = day_.problem.homes.tariffs[home.tariff];
  const PassedOn& passed_on = day_.histories.tariffs[home.tariff];
  const int slot = step / steps_per_slot();
  const auto in_slot = [&](const Series& series, double otherwise) {
    return series.empty() ? otherwise : series[slot];
  };
  const double price = price_per_kwh_[step];
  const double files_price = price / day_.histories.price_factor;
  return {
      .hours = static_cast<double>(step_seconds_) / kHourSeconds,
      .load_kw = load_kw_(index, step),
      .sun_kw = sun_kw_(index, step),
      .buy_per_kwh =
          price + tariff.import_per_kwh[slot] + in_slot(passed_on.import_share, 0) * files_price,
      .sell_per_kwh =
          price + tariff.export_per_kwh[slot] + in_slot(passed_on.export_share, 0) * files_price,
      .import_limit_kw = std::min(home.import_limit_kw, in_slot(home.import_envelope_kw, kNoLimit)),
      .export_limit_kw = std::min(home.export_limit_kw, in_slot(home.export_envelope_kw, kNoLimit)),
      .reserve_kwh = in_slot(home.battery.reserve_kwh, 0)};
}

}  // namespace sunflock::internal
